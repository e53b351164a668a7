namespace HydroDsl.Compiler.Diagnostics;

/// <summary>Why a cell has no value of its own, though it is not blank.</summary>
/// <param name="Cause">Follows "the cell", as in "holds the error #REF!".</param>
/// <param name="Effect">What the cell is read as.</param>
internal sealed record CellFlaw(string Cause, string Effect, string Remedy)
{
    private const string AsEmpty = "is read as empty";

    private const string Compute = "Open the workbook in a spreadsheet program and save it, which computes its formulas.";

    public static readonly CellFlaw UnsavedFormula = new("holds a formula that was saved without its value", AsEmpty, Compute);

    public static readonly CellFlaw EmptyFormula = new(
        "holds a formula whose saved value is empty, as all on its sheet are",
        AsEmpty,
        Compute
    );

    public static readonly CellFlaw MergedValue = new(
        "is merged with others",
        "repeats their value",
        "If the value holds for each of them, write csv(…, merged = \"repeat\"). If it counts once, write csv(…, merged = \"empty\")."
    );

    public static readonly CellFlaw MergedHeading = new(
        "is merged with text to its left",
        AsEmpty,
        "If that is right, write csv(…, merged = \"empty\"). To give it the text, write csv(…, merged = \"repeat\")."
    );

    /// <summary>What the cell shows, if it is an error or a code.</summary>
    public string? Shown { get; private init; }

    /// <summary>Whether the file's format says that such a cell has no value, so that there is nothing to warn of.</summary>
    public bool IsExpected { get; private init; }

    public static CellFlaw Error(string shown) =>
        new($"holds the error {Phrase.Quote(shown)}", AsEmpty, $"Mend the cell. {Problems.StateMissing(shown)}") { Shown = shown };

    public static CellFlaw Code(string shown) =>
        new($"holds the code {Phrase.Quote(shown)}", AsEmpty, "Fill it in, or ask first with known(…).")
        {
            Shown = shown,
            IsExpected = true,
        };
}
