using EcoEpiGpu.Storage.Tables;

namespace EcoEpiGpu.Analysis.Sensitivities;

/// <summary>A <see cref="Sensitivity"/> as it is stored: a row for each parameter.</summary>
/// <param name="Model">Null for a table that has lost its metadata, as the next two then are.</param>
/// <param name="Of">The response.</param>
/// <param name="Treatment">Of the cells that have no value.</param>
/// <param name="Parameters">The rows.</param>
internal sealed record SensitivityTable(Model? Model, string? Of, string? Treatment, ParameterSensitivity[] Parameters)
{
    private const string OfKey = "ecoepi.of", TreatmentKey = "ecoepi.treatment";

    /// <summary>Each kind of index, as it is spelled in the table and in JSON.</summary>
    public static (string Key, Func<ParameterSensitivity, IntervalEstimate> Of)[] Indices { get; } =
        [("first_order", one => one.FirstOrder), ("total", one => one.Total), ("prcc", one => one.RankCorrelation)];

    public static IEnumerable<object?[]> Rows(Sensitivity sensitivity) => sensitivity.Parameters
        .Select(object?[] (one) =>
            [one.Name, .. Indices.Select(index => index.Of(one)).SelectMany(index => new[] { index.Value, index.Low, index.High })])
        .Prepend(["parameter", .. Indices.SelectMany(index => ColumnsOf(index.Key))]);

    public static Dictionary<string, string> Metadata(Sensitivity sensitivity) =>
        new(MetadataKeys.Of(sensitivity.Model)) { [OfKey] = sensitivity.Of, [TreatmentKey] = sensitivity.Treatment };

    public static SensitivityTable Read(Table table)
    {
        double[][][] numbers = [.. Indices.Select(index => Array.ConvertAll(ColumnsOf(index.Key), table.Numbers))];
        IntervalEstimate At(int index, int row) => new(numbers[index][0][row], numbers[index][1][row], numbers[index][2][row]);
        return new(
            MetadataKeys.ModelOf(table.Metadata), table.Metadata.GetValueOrDefault(OfKey), table.Metadata.GetValueOrDefault(TreatmentKey),
            [.. table.Texts("parameter").Select((name, r) => new ParameterSensitivity(name ?? "", At(0, r), At(1, r), At(2, r)))]);
    }

    private static string[] ColumnsOf(string index) => [index, $"{index}_low", $"{index}_high"];
}
