namespace HydroDsl.Cli.Importers.Newave;

/// <summary>What every reader shares: the deck, its settings and the case being written.</summary>
internal sealed record Conversion(Deck Deck, Settings Settings, ImportedCase Case)
{
    public Calendar Calendar => Settings.Calendar;

    /// <summary>Opens a file if its switch is on.</summary>
    public LineReader? Open(string usual, Switch line) => Settings.IsOn(line) ? Deck.Open(usual) : null;

    public void Omit(string usual, string what) => Case.Omit(Deck.NameOf(usual), what);

    public void Omit(string usual, string what, IEnumerable<string> names) => Case.Omit(Deck.NameOf(usual), what, names);
}
