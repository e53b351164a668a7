using System.Globalization;
using System.Text;
using System.Xml;

namespace HydroDsl.Compiler.Tables.Workbooks;

/// <summary>Walks the XML of an .xlsx file as a stream, since a sheet may be too large to hold as a tree.</summary>
internal static class XlsxMarkup
{
    /// <summary>Stops at the start of each element below the reader's own, and gives its local name.</summary>
    public static IEnumerable<string> Elements(XmlReader xml)
    {
        if (xml.IsEmptyElement)
            yield break;
        int depth = xml.NodeType == XmlNodeType.None ? -1 : xml.Depth;
        while (xml.Read() && xml.Depth > depth)
        {
            if (xml.NodeType == XmlNodeType.Element)
                yield return xml.LocalName;
        }
    }

    /// <summary>The text of an element that holds no others. The reader stays within the element.</summary>
    public static string Content(XmlReader xml)
    {
        if (xml.IsEmptyElement)
            return "";
        var text = new StringBuilder();
        int depth = xml.Depth;
        while (xml.Read() && xml.Depth > depth)
            text.Append(xml.Value);
        return text.ToString();
    }

    /// <summary>The text of a string's runs, without their phonetic guides.</summary>
    public static string RichText(XmlReader xml)
    {
        var text = new StringBuilder();
        foreach (string element in Elements(xml))
        {
            if (element == "t")
                text.Append(Content(xml));
            else if (element == "rPh")
                _ = Content(xml); // Skips the guide.
        }

        // A control character is written as in _x000D_.
        return XmlConvert.DecodeName(text.ToString());
    }

    /// <summary>Null unless the text is only digits.</summary>
    public static int? Integer(string? text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : null;

    public static bool IsTrue(string? text) => text?.Trim() is "1" or "true";

    /// <summary>The element's <c>r:id</c>, whose namespace differs between the transitional and the strict form.</summary>
    public static string? RelationId(XmlReader xml)
    {
        string? id = null;
        while (xml.MoveToNextAttribute())
        {
            if (xml.LocalName == "id")
                id = xml.Value;
        }
        xml.MoveToElement();
        return id;
    }
}
