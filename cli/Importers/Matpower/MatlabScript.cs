using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Importers.Matpower;

/// <summary>
/// Works through the statements of a case file: assignments, to whole variables or to parts of matrices, and if. It has no loops and
/// calls no other file. A struct's fields are variables with names such as "mpc.bus".
/// </summary>
internal sealed class MatlabScript
{
    private static readonly string[] BlockOpeners = ["if", "for", "parfor", "while", "switch", "try"];

    private readonly TokenStream tokens;
    private readonly MatrixBuilder builder;
    private readonly MatlabExpressions expressions;

    /// <summary>How many if statements around this place have a branch that is being run.</summary>
    private int openBranches;

    private bool hasHeading;

    public MatlabScript(SourceFile file)
    {
        tokens = new TokenStream(file);
        builder = new MatrixBuilder(tokens);
        expressions = new MatlabExpressions(tokens, builder, Variables);
        try
        {
            Run();
        }
        catch (UnsupportedException unsupported)
        {
            throw unsupported.Fault;
        }
    }

    public OrderedDictionary<string, MatlabValue> Variables { get; } = [];

    /// <summary>The names that the file's function returns; none for a script.</summary>
    public List<string> Outputs { get; } = [];

    private void Run()
    {
        while (tokens.Current.Kind != TokenKind.FileEnd)
        {
            // The file's function ends at return, or where another function starts.
            if (tokens.Text is "return" || (tokens.Text is "function" && hasHeading))
                return;
            if (tokens.AtStatementEnd)
                tokens.Next();
            else
                Statement();
        }
        if (openBranches > 0)
            throw tokens.Unexpected("the 'end' of an if");
    }

    private void Statement()
    {
        Token at = tokens.Current;
        if (tokens.Accept("function"))
            Heading();
        else if (tokens.Accept("if"))
            ChooseBranch(at);
        else if (openBranches > 0 && tokens.Text is "else" or "elseif")
            LeaveIf(at);
        else if (tokens.Accept("end") || tokens.Accept("endif") || tokens.Accept("endfunction"))
            openBranches = Math.Max(0, openBranches - 1);
        else if (tokens.Accept("define_constants"))
            DefineConstants(at);
        else if (tokens.Text is "[")
            AssignColumnNames();
        else if (BlockOpeners.Contains(tokens.Text.ToString()))
            throw tokens.Unsupported(at, $"'{tokens.Text}' statements");
        else
            Assign();
    }

    private void DefineConstants(Token at)
    {
        foreach (string name in CaseFormat.IndexFunctions.Values.SelectMany(names => names))
            Variables[name] = Matrix.Scalar(CaseFormat.ValueOf(name), at.Start);
    }

    private void Heading()
    {
        hasHeading = true;
        List<string> names = [];
        while (tokens.Current.Kind is not (TokenKind.LineEnd or TokenKind.FileEnd) && tokens.Text is not ";")
        {
            if (tokens.Text is "=")
                Outputs.AddRange(names);
            if (tokens.Current.Kind == TokenKind.Name)
                names.Add(tokens.Text.ToString());
            tokens.Next();
        }
    }

    /// <summary>Goes on from a condition to the statements of the first branch that holds, or to what follows the if.</summary>
    private void ChooseBranch(Token at)
    {
        string keyword = "if";
        while (keyword is "if" or "elseif")
        {
            Matrix condition = expressions.Numeric(expressions.Evaluate(), at);
            if (condition.Cells.Length > 0 && condition.Cells.All(cell => cell.Value != 0))
                break;
            keyword = SkipBranch(at);
        }
        if (keyword != "end")
            openBranches++;
    }

    private void LeaveIf(Token at)
    {
        string keyword;
        do keyword = SkipBranch(at);
        while (keyword != "end");
        openBranches--;
    }

    /// <summary>Passes over statements, and over the keyword that ends their branch, which it returns.</summary>
    private string SkipBranch(Token at)
    {
        int depth = 0;
        while (tokens.Current.Kind != TokenKind.FileEnd)
        {
            string word = SkipWord();
            if (depth == 0 && word is "end" or "else" or "elseif")
                return word;
            if (word == "end")
                depth--;
            else if (BlockOpeners.Contains(word))
                depth++;
        }
        throw tokens.Fault(at, "This if has no 'end'.");
    }

    /// <summary>Passes over a name, a symbol or a whole bracket. Returns the name, if any, with "end" for Octave's forms too.</summary>
    private string SkipWord()
    {
        if (tokens.Current.Kind != TokenKind.Name)
        {
            tokens.SkipGroup();
            return "";
        }
        bool isEnd = tokens.Text is "end" or "endif" or "endfor" or "endwhile";
        string path = tokens.Path();
        return isEnd ? "end" : path;
    }

    /// <summary>Such as [PQ, PV, REF] = idx_bus.</summary>
    private void AssignColumnNames()
    {
        Token at = tokens.Next();
        List<string> targets = [];
        while (!tokens.Accept("]"))
        {
            if (!tokens.Accept(","))
                targets.Add(tokens.Accept("~") ? "~" : tokens.Path());
        }
        tokens.Expect("=");
        string[]? names = CaseFormat.IndexFunctions.GetValueOrDefault(tokens.Text.ToString());
        if (names is null || targets.Count > names.Length)
            throw tokens.Unsupported(at, "several values at once, except MATPOWER's names of columns");
        tokens.SkipStatement();
        foreach (var (target, name) in targets.Zip(names))
            Variables[target] = Matrix.Scalar(CaseFormat.ValueOf(name), at.Start);
    }

    private void Assign()
    {
        Token at = tokens.Current;
        string target = tokens.Path();
        int afterTarget = tokens.Position;
        while (!tokens.AtStatementEnd && tokens.Text is not "=")
            tokens.SkipGroup();
        if (tokens.Text is not "=")
            throw tokens.Unsupported(at, "a statement that is not an assignment");

        tokens.Position = afterTarget;
        MatlabValue value;
        try
        {
            value = NewValueOf(target, at);
        }
        catch (UnsupportedException unsupported)
        {
            // What the DC model does not need, such as names, may be anything.
            value = new UnknownValue(unsupported.Fault);
            tokens.Position = afterTarget;
            tokens.SkipStatement();
        }

        // A struct that is replaced as a whole no longer has its fields.
        foreach (string field in Variables.Keys.Where(name => name.StartsWith($"{target}.", StringComparison.Ordinal)).ToArray())
            Variables[field] = value;
        Variables[target] = value;
    }

    private MatlabValue NewValueOf(string target, Token at)
    {
        MatlabValue value;
        if (tokens.Accept("="))
            value = expressions.Evaluate();
        else if (tokens.Text is "(")
            value = WithPartReplaced(target, at);
        else
            throw tokens.Unsupported(at, "this kind of assignment");

        if (!tokens.AtStatementEnd)
            throw tokens.Unexpected("the end of the statement");
        return value;
    }

    /// <summary>The rest of an assignment such as mpc.bus(:, PD) = 0.</summary>
    private Matrix WithPartReplaced(string target, Token at)
    {
        // The field of a struct that was not computed is not known either.
        var unknownStruct = Variables.GetValueOrDefault(target.Split('.')[0]) as UnknownValue;
        MatlabValue? known = Variables.GetValueOrDefault(target) ?? unknownStruct;
        Matrix whole = expressions.Numeric(known ?? new Matrix(0, 0, []), at);
        var (rows, columns) = expressions.Subscripts(whole);
        if (!tokens.Accept("="))
            throw tokens.Unsupported(at, "this kind of assignment");
        Matrix values = expressions.Numeric(expressions.Evaluate(), at);
        return builder.Replace(at, whole, rows, columns, values);
    }
}
