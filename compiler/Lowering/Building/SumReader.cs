using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Building;

/// <summary>Lets a component read a sum of any entities' variables.</summary>
/// <param name="perStep">Whether the coefficients are read in each step, rather than as their means over the stage.</param>
internal sealed class SumReader(Component reader, Unit unit, bool perStep, TextSpan at)
{
    /// <summary>Up to this many terms are written out. Each term of a longer sum is a component, so that the code stays short.</summary>
    private const int MaxWrittenTerms = 8;

    private LoweringContext Context => reader.Context;

    /// <summary>The terms as the audit reads them from the results.</summary>
    public List<StatedTerm> ForAudit(VariableTerm[] terms) =>
        [
            .. terms.Select(term => new StatedTerm(
                OwnerOf(term).Id,
                ColumnOf(term),
                Context.Sample(term.Coefficient, UnitOf(term), perStep)
            )),
        ];

    /// <summary>The sum in a step. To read it for the stage, define it first.</summary>
    public Expr Read(VariableTerm[] terms)
    {
        bool areFormulated = Array.TrueForAll(terms, IsFormulated);
        return areFormulated && terms.Length <= MaxWrittenTerms ? WriteOut(terms) : Collect(terms, isLate: !areFormulated);
    }

    /// <summary>The sum in a step or for the stage.</summary>
    public Expr ReadAnyTime(VariableTerm[] terms)
    {
        Expr sum = Read(terms);
        return sum is Received ? reader.Define("sum", unit, sum) : sum;
    }

    private static string ColumnOf(VariableTerm term) => term.Variable.IsFinal ? ResultColumns.Storage : term.Variable.Name;

    private Component OwnerOf(VariableTerm term) => Context.ComponentOf(term.Entity);

    /// <summary>A unit's 'on' keeps the spelling "MW/" for its coefficient, which users' snapshots hold.</summary>
    private Unit UnitOf(VariableTerm term)
    {
        bool isPlainNumber = term.Variable.Unit == ModelUnits.Plain && term.Variable.Name != ResultColumns.On;
        return isPlainNumber ? unit : InflowTerms.CoefficientUnit(unit, term.Variable.Unit);
    }

    private bool IsFormulated(VariableTerm term) =>
        OwnerOf(term) == reader ? reader.Has(ColumnOf(term)) : Context.RankOf(term.Entity.Kind) < Context.RankOf(reader.Entity.Kind);

    private Expr WriteOut(VariableTerm[] terms)
    {
        Expr sum = 0;
        foreach (var (k, term) in terms.Index())
        {
            VariableRef variable = VariableOf(reader, $"part{k + 1}", term);
            if (term.Coefficient is Quantity { Number: 1 or -1 } sign && UnitOf(term) == ModelUnits.Plain)
                sum += sign.Number > 0 ? variable : -variable;
            else
                sum += reader.Data($"coefficient{k + 1}", term.Coefficient, UnitOf(term), perStep, at) * variable;
        }
        return sum;
    }

    /// <summary>Each term sends itself to an account. Every one has a coefficient, even of 1, so that they all share their code.</summary>
    /// <param name="isLate">Whether the terms must wait until every other component has been lowered, and formulated.</param>
    private Expr Collect(VariableTerm[] terms, bool isLate)
    {
        var account = new AccountRef(reader.Fresh("terms"));
        void AddParts()
        {
            foreach (var (k, term) in terms.Index())
            {
                string name = $"{reader.Name}.{account.Name.Replace("terms", "term", StringComparison.Ordinal)}[{k + 1}]";
                Component part = Context.AddPart(reader.Entity, PartKind.Term, name);
                part.IsLate = isLate;
                LinkRef toReader = part.Link("constraint", reader);
                VariableRef variable = VariableOf(part, "part", term);
                DataRef coefficient = part.Data("coefficient", term.Coefficient, UnitOf(term), perStep, at);
                part.Send(toReader, account, coefficient * variable);
            }
        }

        if (isLate)
            Context.Postponed.Add(AddParts);
        else
            AddParts();
        return reader.Receive(account);
    }

    private VariableRef VariableOf(Component user, string linkName, VariableTerm term)
    {
        Component owner = OwnerOf(term);
        VariableRef variable = term.Variable.IsLagged ? InflowTerms.LatestInflow : owner.Find(ColumnOf(term));
        return owner == user ? variable : variable.Through(user.FreshLink(linkName, owner));
    }
}
