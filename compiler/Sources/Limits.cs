namespace HydroDsl.Compiler.Sources;

/// <summary>What keeps bad input from exhausting time, memory or the stack. The manual lists these figures.</summary>
internal static class Limits
{
    public const int SourceBytes = 16 << 20;
    public const int TableBytes = 256 << 20;
    public const int Files = 10_000;
    public const int BracketDepth = 200;
    public const int EvaluationDepth = 10_000;
    public const int ListLength = 10_000_000;
    public const int TextLength = 100_000;
    public const int Entities = 200_000;
    public const int Horizons = 100;
    public const int Stages = 100_000;
    public const int Steps = 2_000_000;
    public const int FormulaSize = 100_000;
    public const int Diagnostics = 200;

    /// <summary>Units of work in one compilation. A loop's turn, a list's element and a part of an expression cost one each.</summary>
    public const long Work = 100_000_000;

    /// <summary>The largest size of a number in a model, in the model's units. HiGHS rejects larger coefficients.</summary>
    public const double Magnitude = 1e15;

    /// <summary>The smallest size of a number that the model divides by, in the model's units.</summary>
    public const double MinDivisor = 1e-9;
}
