using System.Text.Json.Nodes;
using Apache.Arrow;
using Apache.Arrow.Ipc;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Cli.Serving;

/// <summary>
/// The model that a request speaks of. It is a <c>source</c> to load, or a <c>name</c> with its <c>toml</c>. Then come any
/// <c>changes</c> in TOML, <c>values</c> to fix, and <c>axes</c> or columns of points, which take the place of its own cells.
/// </summary>
internal sealed class ModelRequests
{
    private (string Name, string Toml, ModelFile File)? latest;

    public Model Of(Message request)
    {
        var fields = request.Fields;
        var file = (string?)fields["source"] is { } source ? ModelLoader.Load(source)
            : Parsed((string)fields["name"]!, (string)fields["toml"]!);
        if ((string?)fields["changes"] is { } changes)
            file = ModelLoader.Parse(changes, file.Source).Over(file);
        foreach (var (name, value) in fields["values"]?.AsObject() ?? [])
            file = file.Set(Assignment("values", name, (string)value!));
        if (fields["axes"]?.AsObject() is { } axes)
            file = axes.Aggregate(file.WithoutSweep(), (varied, axis) => varied.Vary(AxisOf(axis.Key, axis.Value!)));
        return request.Columns.Length == 0 ? new(file) : Model.At(file, Points(request.Columns));
    }

    private static Entry<Formula> Assignment(string source, string name, string text) =>
        ModelOptions.Assignment(source, $"{name}={text}", "r=1.5");

    private static Entry<Axis> AxisOf(string name, JsonNode given)
    {
        var at = new Location("axes", 0, 0, "");
        return given is JsonArray values
            ? new(name, Axis.List(name, [.. values.Select(value => (double?)value ?? double.NaN)], at), at)
            : ModelOptions.AxisOf(Assignment(at.Source, name, (string)given!));
    }

    private static Dictionary<string, double[]> Points(byte[] columns)
    {
        using var reader = new ArrowStreamReader(columns);
        using var batch = reader.ReadNextRecordBatch();
        return batch.Schema.FieldsList.Zip(batch.Arrays)
            .ToDictionary(one => one.First.Name, one => ((DoubleArray)one.Second).Values.ToArray());
    }

    // A loop over parameter values sends one text again and again.
    private ModelFile Parsed(string name, string toml)
    {
        if (latest is not { } known || (known.Name, known.Toml) != (name, toml))
            latest = known = (name, toml, ModelLoader.Parse(toml, $"{name}.toml"));
        return known.File;
    }
}
