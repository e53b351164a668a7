using System.Buffers.Binary;

namespace HydroDsl.Compiler.Tables.Workbooks;

/// <summary>Finds what ExcelDataReader passes over in an .xls file: the cells with errors. The records are those of [MS-XLS].</summary>
internal static class XlsRecords
{
    // Types of record. A part, which the specification calls a substream, runs from a BOF record to an EOF.
    private const int Formula = 0x0006;
    private const int EndOfPart = 0x000A;
    private const int FilePass = 0x002F;
    private const int BoundSheet = 0x0085;
    private const int BoolErr = 0x0205;
    private const int StartOfPart = 0x0809;

    /// <summary>A record starts with its type and the length of its body, in two bytes each.</summary>
    private const int HeadSize = 4;

    /// <summary>The type of sheet that has cells, in a BoundSheet record.</summary>
    private const int Worksheet = 0;

    // Types of a formula's result.
    private const int ErrorResult = 2;
    private const int EmptyResult = 3;

    public static bool IsEncrypted(byte[] stream) => Part(stream, 0).Any(record => record.Type == FilePass);

    /// <summary>The flaws of one of the worksheets, which count from 0.</summary>
    public static List<FlawedCell> Flaws(byte[] stream, int sheet)
    {
        List<FlawedCell> errors = [];
        List<FlawedCell> emptyFormulas = [];
        int formulas = 0;
        foreach (var (type, body) in Part(stream, OffsetOfWorksheet(stream, sheet)))
        {
            if (type == Formula)
                formulas++;

            // A cell's row, column and style take two bytes each. A formula's result is no number if it ends with FF FF.
            if (type == BoolErr && body is [_, _, _, _, _, _, var stored, 1, ..])
                errors.Add(At(body, Error(stored)));
            else if (type == Formula && body is [_, _, _, _, _, _, ErrorResult, _, var computed, _, _, _, 0xFF, 0xFF, ..])
                errors.Add(At(body, Error(computed)));
            else if (type == Formula && body is [_, _, _, _, _, _, EmptyResult, _, _, _, _, _, 0xFF, 0xFF, ..])
                emptyFormulas.Add(At(body, CellFlaw.EmptyFormula));
        }

        // A program that does not compute formulas saves every one as empty.
        return emptyFormulas.Count == formulas ? [.. errors, .. emptyFormulas] : errors;
    }

    /// <summary>The first part has a BoundSheet record for each sheet, which begins with the offset of that sheet's part.</summary>
    private static int OffsetOfWorksheet(byte[] stream, int sheet)
    {
        var worksheets = Part(stream, 0).Where(record => record is (BoundSheet, [_, _, _, _, _, Worksheet, ..]));
        return BinaryPrimitives.ReadInt32LittleEndian(worksheets.ElementAt(sheet).Body);
    }

    private static FlawedCell At(byte[] body, CellFlaw flaw) => new(Line: Word(body, 0) + 1, Column: Word(body, 2), flaw);

    private static int Word(byte[] data, int at) => BinaryPrimitives.ReadUInt16LittleEndian(data.AsSpan(at));

    private static CellFlaw Error(byte code) =>
        CellFlaw.Error(
            code switch
            {
                0x00 => "#NULL!",
                0x07 => "#DIV/0!",
                0x0F => "#VALUE!",
                0x17 => "#REF!",
                0x1D => "#NAME?",
                0x24 => "#NUM!",
                _ => "#N/A",
            }
        );

    /// <summary>The records of the part that starts at an offset, without those of the charts within it.</summary>
    private static IEnumerable<(int Type, byte[] Body)> Part(byte[] stream, int at)
    {
        int depth = 0;
        while (at >= 0 && at <= stream.Length - HeadSize)
        {
            int type = Word(stream, at);
            int bodyLength = Word(stream, at + 2);
            int end = Math.Min(stream.Length, at + HeadSize + bodyLength);
            if (type == StartOfPart)
                depth++;
            else if (type == EndOfPart)
                depth--;
            if (depth <= 0)
                yield break;
            if (depth == 1)
                yield return (type, stream[(at + HeadSize)..end]);
            at = end;
        }
    }

    public readonly record struct FlawedCell(int Line, int Column, CellFlaw Flaw);
}
