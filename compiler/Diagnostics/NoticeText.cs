namespace HydroDsl.Compiler.Diagnostics;

/// <summary>What the text of a notice may hold.</summary>
internal static class NoticeText
{
    /// <summary>Stands in a notice's text for the names of its entities.</summary>
    public const string Names = "\uFFFC";
}
