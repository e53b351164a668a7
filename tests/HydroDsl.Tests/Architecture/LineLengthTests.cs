namespace HydroDsl.Tests.Architecture;

/// <summary>CSharpier wraps code, but leaves long strings and comments as they are.</summary>
public sealed class LineLengthTests
{
    /// <summary>As in .editorconfig.</summary>
    private const int MaxLength = 140;

    [Theory]
    [InlineData("runtime")]
    [InlineData("compiler")]
    [InlineData("lsp")]
    [InlineData("cli")]
    public void No_line_of_the_product_is_too_long(string project)
    {
        IEnumerable<string> tooLong =
            from file in Directory.EnumerateFiles(Path.Combine(Repository.Root, project), "*.cs", SearchOption.AllDirectories)
            let path = Path.GetRelativePath(Repository.Root, file)
            where !path.Split(Path.DirectorySeparatorChar).Contains("obj")
            from line in File.ReadLines(file).Index()
            where line.Item.Length > MaxLength
            select $"{path}({line.Index + 1})";

        Assert.Equal("", string.Join('\n', tooLong));
    }
}
