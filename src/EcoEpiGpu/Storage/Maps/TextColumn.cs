using System.Runtime.CompilerServices;
using EcoEpiGpu.Storage.RowGroups;
using EcoEpiGpu.Storage.Tables;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Storage.Maps;

/// <summary>A column that is one of the words of a verdict's label.</summary>
internal sealed class TextColumn(string name, Func<VerdictLabel, string?> get, Func<VerdictLabel, string?, VerdictLabel> with)
    : MapColumn(new ColumnSchema(name, ColumnType.Text, IsOptional: true))
{
    /// <summary>Its values, as runs of neighbours that agree.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<(string? Text, int Rows)> Runs(RowBatch rows)
    {
        List<(string?, int)> runs = [];
        var labels = rows.Verdicts.Label.AsSpan(0, rows.Count);
        for (int first = 0, end = 0; first < labels.Length; first = end)
        {
            string? text = get(labels[end++]);
            while (end < labels.Length && (ReferenceEquals(labels[end], labels[end - 1]) || get(labels[end]) == text))
                end++;
            runs.Add((text, end - first));
        }
        return runs;
    }

    public override object?[] ValuesOf(RowBatch rows) => [.. rows.Verdicts.Label.Take(rows.Count).Select(get)];

    public override void Load(Table map, int group, RowBatch rows)
    {
        var (texts, labels) = (map.Texts(group, Name), rows.Verdicts.Label);
        (VerdictLabel? Before, string? Text) latest = default;
        for (int r = 0; r < texts.Length; r++)
        {
            bool isAsLatest = ReferenceEquals(labels[r], latest.Before) && texts[r] == latest.Text;
            latest = (labels[r], texts[r]);
            labels[r] = isAsLatest ? labels[r - 1] : with(labels[r], texts[r]);
        }
    }
}
