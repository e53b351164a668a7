namespace HydroDsl.Compiler.Diagnostics;

/// <summary>Collects diagnostics so that one mistake gives one message, however many iterations of a loop repeat it.</summary>
internal sealed class DiagnosticBag
{
    /// <summary>How many rows with faults of their own are shown for one place in the text.</summary>
    private const int MaxEntriesPerPlace = 10;

    /// <summary>After this many errors, repeats included, going on would only take time.</summary>
    private const int MaxErrorReports = 200_000;

    private readonly List<Entry> entries = [];
    private readonly Dictionary<Place, List<Entry>> entriesByPlace = [];
    private int errorEntries;
    private int errorReports;

    /// <summary>Drops everything. It is for an editor's look-ups, whose faults the check of the case reports.</summary>
    public static DiagnosticBag Muted { get; } = new();

    public bool HasErrors => errorEntries > 0;

    /// <summary>
    /// While text that was sound on the base data is evaluated in an outcome: its name, and what to say instead if a value then turns
    /// out to hold a variable.
    /// </summary>
    public (string Name, Problem? NotLinear)? Outcome { get; set; }

    /// <summary>Reports a fault of a whole file.</summary>
    public void Add(Problem problem, string path)
    {
        if (this == Muted)
            return;
        bool isKnown = entries.Exists(entry => entry.Span is null && entry.Problem == problem);
        if (!isKnown)
            Append(new Entry(problem, path));
    }

    /// <summary>Reports a fault at a place in the text.</summary>
    /// <param name="turn">Describes the iteration of the loops around the text; null outside loops.</param>
    /// <param name="horizon">The horizon for which the text was evaluated, if there are several.</param>
    /// <exception cref="CompilationAbortedException">There are too many errors to go on.</exception>
    public void Add(Problem problem, TextSpan span, string? turn = null, string? horizon = null)
    {
        if (this == Muted)
            return;

        string? outcome = Outcome?.Name;
        bool mayComeFromVariable = problem.Code is Code.NotLinear or Code.WrongType or Code.WrongDimension;
        if (mayComeFromVariable && Outcome?.NotLinear is { } notLinear)
        {
            problem = notLinear;
            outcome = null;
        }

        List<Entry> here = EntriesAt(new Place(problem.Code, span.File.Path, span.Start, span.Length));
        Entry? repeated = here.Find(entry => entry.IsRepeatedBy(problem, turn));
        if (repeated is null && here.Count < MaxEntriesPerPlace)
        {
            var entry = new Entry(problem, span.File.Path, span, turn, horizon, outcome);
            here.Add(entry);
            Append(entry);
        }
        else
        {
            Entry shown = repeated ?? here[^1];
            if (turn is not null && turn != shown.Iteration)
                shown.OtherIterations.Add(turn);
        }

        if (problem.IsError)
            errorReports++;
        if (errorEntries >= Limits.Diagnostics || (problem.IsError && errorReports > MaxErrorReports))
        {
            Add(Problems.TooManyErrors(), span.File.Path);
            throw new CompilationAbortedException();
        }
    }

    /// <summary>In the order of the text. With errors present, warnings are left out, since they may follow from the errors.</summary>
    public IReadOnlyList<Diagnostic> ToList()
    {
        List<string> paths = [.. entries.Select(entry => entry.Path).Distinct()];
        IEnumerable<Entry> shown = entries.Where(entry => entry.Problem.IsError || !HasErrors);
        IEnumerable<Entry> ordered = shown.OrderBy(entry => paths.IndexOf(entry.Path)).ThenBy(entry => entry.Span?.Start ?? int.MaxValue);

        // One more than the limit leaves room for the message that it was reached.
        return [.. ordered.Take(Limits.Diagnostics + 1).Select(entry => entry.ToDiagnostic())];
    }

    private List<Entry> EntriesAt(Place place)
    {
        if (entriesByPlace.TryGetValue(place, out List<Entry>? known))
            return known;
        List<Entry> here = [];
        entriesByPlace[place] = here;
        return here;
    }

    private void Append(Entry entry)
    {
        entries.Add(entry);
        if (entry.Problem.IsError)
            errorEntries++;
    }

    private sealed record Place(Code Code, string Path, int Start, int Length);

    private sealed record Entry(
        Problem Problem,
        string Path,
        TextSpan? Span = null,
        string? Iteration = null,
        string? Horizon = null,
        string? Outcome = null
    )
    {
        public HashSet<string> OtherIterations { get; } = [];

        /// <summary>Whether a report with this code and place is the same mistake: the same words, or the text's fault met again.</summary>
        public bool IsRepeatedBy(Problem problem, string? iteration) =>
            Problem.Message == problem.Message || (Iteration != iteration && !problem.IsPerTurn);

        public Diagnostic ToDiagnostic() => new(Problem, Path, Span, [.. Notes()]);

        private IEnumerable<string> Notes()
        {
            if (Outcome is not null)
                yield return $"in the outcome {Outcome}";
            if (Horizon is not null)
                yield return $"for the horizon {Horizon}";
            if (Iteration is not null)
                yield return $"in the iteration {Iteration}";
            if (OtherIterations.Count > 0)
                yield return $"and in {Phrase.Count(OtherIterations.Count, "more iteration")}";
        }
    }
}
