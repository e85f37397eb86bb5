using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Models.Files;

/// <summary>Reads a matrix from CSV, less any title, heading and names of rows. One row, or one column, is a vector.</summary>
internal static class MatrixTable
{
    public static List<(int[] Subscripts, Formula Value)> Read(string text, string source)
    {
        List<CsvRow> rows = [.. CsvRow.In(text, source).Take(2 * Limits.Elements)];

        // R and pandas number the rows or the columns, and leave the corner empty.
        int corner = rows.FindIndex(row => row[0] == "" && row.Fields.Length > 1);
        bool hasCorner = corner >= 0 && !rows[..corner].Exists(row => row.HasNumber) && rows[(corner + 1)..].Exists(row => row[0] != "");
        rows = [.. rows.Skip(hasCorner ? corner + 1 : 0).SkipWhile(row => !row.HasNumber)];
        if (rows.Count == 0)
            throw new InputException("there is no row of numbers.", new(source, 0, 0, ""));

        int first = hasCorner || !rows.Exists(row => row.IsNumber(0)) ? 1 : 0;
        int width = rows.Max(row => Array.FindLastIndex(row.Fields, field => field != "")) + 1 - first;
        if ((long)rows.Count * width > Limits.Elements)
            throw new InputException($"a matrix may have {Numbers.Count(Limits.Elements)} elements, and this has more.", rows[0].At);
        CsvRow.RequireOneDecimalMark(rows, Enumerable.Range(first, width));
        int[] Subscripts(int i, int j) => rows.Count == 1 || width == 1 ? [i + j + 1] : [i + 1, j + 1];
        return [.. rows.SelectMany((row, i) => Enumerable.Range(0, width).Select(j =>
            (Subscripts(i, j), new Formula(Numbers.Exact(row.Number(first + j, $"column {first + j + 1}")), row.At))))];
    }
}
