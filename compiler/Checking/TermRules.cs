using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>What holds for the variables of any sum.</summary>
internal static class TermRules
{
    /// <summary>Null if every term's variable exists, and its coefficient is of a size that a solver can take.</summary>
    public static ErrorValue? Check(IEnumerable<VariableTerm> terms, Unit unit, Site site)
    {
        static bool IsMissingStorage(VariableTerm term) =>
            term.Variable is { IsStock: true, IsTotal: false } && !Reservoirs.HasStorage(term.Entity);

        if (terms.FirstOrDefault(IsMissingStorage) is { Entity: var plant })
        {
            if (!plant.MayHave("storage"))
                site.ReportConflict($"{plant.Name} has no storage.", "Bound its storage, or leave it out of this constraint.");
            return ErrorValue.Instance;
        }

        double SizeOf(VariableTerm term) =>
            Math.Max(-term.Coefficient.Lowest, term.Coefficient.Highest) * term.Variable.Unit.Scale / unit.Scale;
        if (terms.All(term => SizeOf(term) < Limits.Magnitude))
            return null;
        return site.Report(Problems.OutOfRange("Each coefficient", $"less than {Phrase.Number(Limits.Magnitude)} in size", "larger"));
    }
}
