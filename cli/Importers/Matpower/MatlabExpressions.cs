using System.Globalization;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Importers.Matpower;

/// <summary>Computes what case files use: arithmetic, comparisons, ranges, brackets, indexing and a few functions.</summary>
internal sealed class MatlabExpressions(TokenStream tokens, MatrixBuilder builder, IReadOnlyDictionary<string, MatlabValue> variables)
{
    private const int OrLevel = 1;
    private const int AndLevel = 2;
    private const int ComparisonLevel = 3;
    private const int RangeLevel = 4;
    private const int SumLevel = 5;
    private const int ProductLevel = 6;
    private const int PowerLevel = 8;

    /// <summary>A range keeps its last value if rounding makes it fall short by less than this share of a step.</summary>
    private const double RangeRounding = 1e-10;

    /// <summary>Those of a higher level bind more tightly. Signs come between products and powers.</summary>
    private static readonly Dictionary<string, (int Level, Func<double, double, double> Apply)> Operators = new()
    {
        ["|"] = (OrLevel, (a, b) => Truth(a != 0 || b != 0)),
        ["||"] = (OrLevel, (a, b) => Truth(a != 0 || b != 0)),
        ["&"] = (AndLevel, (a, b) => Truth(a != 0 && b != 0)),
        ["&&"] = (AndLevel, (a, b) => Truth(a != 0 && b != 0)),
        ["=="] = (ComparisonLevel, (a, b) => Truth(a == b)),
        ["~="] = (ComparisonLevel, (a, b) => Truth(a != b)),
        ["!="] = (ComparisonLevel, (a, b) => Truth(a != b)),
        ["<"] = (ComparisonLevel, (a, b) => Truth(a < b)),
        ["<="] = (ComparisonLevel, (a, b) => Truth(a <= b)),
        [">"] = (ComparisonLevel, (a, b) => Truth(a > b)),
        [">="] = (ComparisonLevel, (a, b) => Truth(a >= b)),
        ["+"] = (SumLevel, (a, b) => a + b),
        ["-"] = (SumLevel, (a, b) => a - b),
        ["*"] = (ProductLevel, (a, b) => a * b),
        [".*"] = (ProductLevel, (a, b) => a * b),
        ["/"] = (ProductLevel, (a, b) => a / b),
        ["./"] = (ProductLevel, (a, b) => a / b),
        ["^"] = (PowerLevel, Math.Pow),
        [".^"] = (PowerLevel, Math.Pow),
    };

    /// <summary>Whether the innermost bracket is a square one, where spaces part elements.</summary>
    private bool isInMatrix;

    /// <summary>What "end" stands for in the innermost subscript; null outside one.</summary>
    private int? lastIndex;

    private int depth;

    /// <summary>A whole expression, at the start of a statement or after its equals sign.</summary>
    public MatlabValue Evaluate()
    {
        isInMatrix = false;
        lastIndex = null;
        depth = 0;
        return Binary(OrLevel);
    }

    public Matrix Numeric(MatlabValue value, Token at) =>
        value switch
        {
            Matrix matrix => matrix,
            UnknownValue unknown => throw new UnsupportedException(unknown.Fault),
            _ => throw tokens.Unsupported(at, "with text"),
        };

    /// <summary>The rows and columns, from 0, that the bracket after a matrix names.</summary>
    public (int[] Rows, int[] Columns) Subscripts(Matrix matrix)
    {
        Token open = tokens.Current;
        tokens.Expect("(");
        int start = tokens.Position;
        while (!tokens.AtStatementEnd && tokens.Text is not ")")
            tokens.SkipGroup();
        bool hasTwo = tokens.Text is ",";
        tokens.Position = start;
        if (!hasTwo && Math.Min(matrix.Rows, matrix.Columns) > 1)
            throw tokens.Unsupported(open, "a single index into a matrix");

        int[] first = Subscript(hasTwo ? matrix.Rows : matrix.Cells.Length);
        int[]? second = tokens.Accept(",") ? Subscript(matrix.Columns) : null;
        if (tokens.Text is ",")
            throw tokens.Unsupported(open, "more than two indices");
        tokens.Expect(")");
        if (second is not null)
            return (first, second);
        return matrix.Rows > 1 ? (first, [0]) : ([0], first);
    }

    private static double Truth(bool isSo) => isSo ? 1 : 0;

    private int[] Subscript(int size)
    {
        Token at = tokens.Current;
        if (tokens.Accept(":"))
            return [.. Enumerable.Range(0, size)];
        return builder.Places(at, Numeric(Nested(inMatrix: false, size), at));
    }

    private MatlabValue Nested(bool inMatrix, int? end)
    {
        bool wasInMatrix = isInMatrix;
        int? outerEnd = lastIndex;
        isInMatrix = inMatrix;
        lastIndex = end;
        MatlabValue value = Binary(OrLevel);
        isInMatrix = wasInMatrix;
        lastIndex = outerEnd;
        return value;
    }

    /// <summary>An operand, and the operators of at least this level that follow it: precedence climbing.</summary>
    private MatlabValue Binary(int minLevel)
    {
        depth++;
        if (depth > Limits.BracketDepth)
            throw tokens.Fault(tokens.Current, $"This expression is nested more than {Limits.BracketDepth} deep.");
        MatlabValue left = Signed(minLevel);
        while (tokens.Current.Kind == TokenKind.Symbol && !StartsElement())
        {
            Token at = tokens.Current;
            string symbol = tokens.Text.ToString();
            if (symbol == ":" && minLevel <= RangeLevel)
                left = Range(Numeric(left, at));
            else if (Operators.TryGetValue(symbol, out var operation) && operation.Level >= minLevel)
            {
                tokens.Next();
                Matrix right = Numeric(Binary(operation.Level + 1), at);
                left = Apply(at, symbol, Numeric(left, at), right);
            }
            else
                break;
        }
        depth--;
        return left;
    }

    /// <summary>In [1 -2], the sign starts a second element. In [1 - 2] and [1-2], it subtracts.</summary>
    private bool StartsElement() =>
        isInMatrix && tokens.Text is "+" or "-" && tokens.Current.FollowsSpace && !tokens.Following.FollowsSpace;

    private Matrix Apply(Token at, string symbol, Matrix left, Matrix right)
    {
        bool isByElement = symbol switch
        {
            "*" => left.IsScalar || right.IsScalar,
            "/" => right.IsScalar,
            "^" => left.IsScalar && right.IsScalar,
            _ => true,
        };
        if (!isByElement)
            throw tokens.Unsupported(at, "products, quotients and powers of whole matrices");
        var (level, operation) = Operators[symbol];
        return builder.Combine(at, left, right, operation) with { IsLogical = level < RangeLevel };
    }

    /// <summary>The rest of first:last or first:step:last.</summary>
    private Matrix Range(Matrix start)
    {
        Token at = tokens.Current;
        List<Matrix> parts = [start];
        while (parts.Count < 3 && tokens.Accept(":"))
            parts.Add(Numeric(Binary(RangeLevel + 1), at));
        if (parts.Exists(part => !part.IsScalar))
            throw tokens.Unsupported(at, "a range between matrices");

        double first = start.Cells[0].Value;
        double step = parts.Count == 3 ? parts[1].Cells[0].Value : 1;
        double steps = step == 0 ? -1 : Math.Floor((parts[^1].Cells[0].Value - first) / step + RangeRounding);
        return builder.Build(at, 1, Math.Max(0, steps + 1), (_, k) => new Cell(first + k * step, at.Start));
    }

    private MatlabValue Signed(int minLevel)
    {
        Token at = tokens.Current;
        if (tokens.Text is not ("-" or "+" or "~" or "!"))
            return Transposed();

        char sign = tokens.TextOf(tokens.Next())[0];
        Matrix operand = Numeric(Binary(Math.Max(minLevel, PowerLevel)), at);
        return sign switch
        {
            '-' => builder.Map(at, operand, value => -value),
            '+' => operand,
            _ => builder.Map(at, operand, value => Truth(value == 0)) with { IsLogical = true },
        };
    }

    private MatlabValue Transposed()
    {
        MatlabValue value = Operand();
        while (tokens.Text is "'" or ".'")
        {
            Token at = tokens.Next();
            Matrix matrix = Numeric(value, at);
            Matrix transposed = builder.Build(at, matrix.Columns, matrix.Rows, (row, column) => matrix[column, row]);
            value = transposed with { IsLogical = matrix.IsLogical };
        }
        return value;
    }

    private MatlabValue Operand()
    {
        Token at = tokens.Current;
        if (at.Kind == TokenKind.Number)
        {
            string digits = tokens.TextOf(tokens.Next()).ToString().Replace('d', 'e').Replace('D', 'e');
            return Matrix.Scalar(double.Parse(digits, CultureInfo.InvariantCulture), at.Start);
        }
        if (at.Kind == TokenKind.Text)
            return new TextValue(tokens.TextOf(tokens.Next())[1..^1].ToString());
        if (at.Kind == TokenKind.Name)
            return Named();
        if (tokens.Text is "[")
            return Brackets();
        if (tokens.Text is "{" or "@")
            throw tokens.Unsupported(at, "with cell arrays or function handles");
        if (!tokens.Accept("("))
            throw tokens.Unexpected("a value");
        MatlabValue inner = Nested(inMatrix: false, lastIndex);
        tokens.Expect(")");
        return inner;
    }

    private Matrix Brackets()
    {
        Token open = tokens.Next();
        List<List<Matrix>> lines =
        [
            [],
        ];
        while (!tokens.Accept("]"))
        {
            Token at = tokens.Current;
            if (at.Kind == TokenKind.FileEnd || tokens.TextOf(tokens.Following) is "=")
                throw tokens.Fault(open, "This bracket is never closed.", "Check that the file is complete.");
            if (tokens.Accept(";") || tokens.Accept("\n"))
                lines.Add([]);
            else if (!tokens.Accept(","))
                lines[^1].Add(Numeric(Nested(inMatrix: true, lastIndex), at));
        }
        return builder.Join(open, lines);
    }

    private MatlabValue Named()
    {
        Token at = tokens.Current;
        string path = tokens.Path();
        bool hasBracket = tokens.Text is "(" && !(isInMatrix && tokens.Current.FollowsSpace);
        if (path == "end" && lastIndex is { } last)
            return Matrix.Scalar(last, at.Start);
        if (variables.TryGetValue(path, out MatlabValue? value))
        {
            if (!hasBracket)
                return value;
            Matrix matrix = Numeric(value, at);
            var (rows, columns) = Subscripts(matrix);
            return builder.Select(at, matrix, rows, columns);
        }

        if (!MatlabFunctions.Has(path))
            throw tokens.Unsupported(at, $"'{path}', which is neither set above nor a function that it knows");
        Matrix[] arguments = hasBracket ? Arguments(at) : [];
        return MatlabFunctions.Call(path, arguments, builder, at) ?? throw tokens.Unsupported(at, $"'{path}' with these arguments");
    }

    private Matrix[] Arguments(Token function)
    {
        tokens.Expect("(");
        if (tokens.Accept(")"))
            return [];
        List<Matrix> arguments = [];
        do
        {
            MatlabValue argument = Nested(inMatrix: false, lastIndex);
            arguments.Add(Numeric(argument, function));
        } while (tokens.Accept(","));
        tokens.Expect(")");
        return [.. arguments];
    }
}
