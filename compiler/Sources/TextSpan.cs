namespace HydroDsl.Compiler.Sources;

/// <summary>A stretch of a file's text, in UTF-16 units.</summary>
internal readonly record struct TextSpan(SourceFile File, int Start, int Length)
{
    public int End => Start + Length;

    public string Text => File.Text.Substring(Start, Length);

    /// <summary>From the start of this span to the end of a later one.</summary>
    public TextSpan To(TextSpan last) => this with { Length = last.End - Start };

    /// <summary>Its start, as messages give it: <c>case.hydro(12,3)</c>.</summary>
    public override string ToString()
    {
        var (line, column) = File.Locate(Start);
        return $"{File.Path}({line},{column})";
    }
}
