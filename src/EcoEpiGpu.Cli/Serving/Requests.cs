using System.Text.Json.Nodes;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Input;
using EcoEpiGpu.Jobs;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Cli.Serving;

/// <summary>The jobs that a client may ask for. Paths are relative to each request's <c>folder</c>.</summary>
internal sealed class Requests
{
    /// <summary>The client holds the columns, and then a copy of them as a data frame.</summary>
    private const double ShareOfMemory = 0.4;

    private readonly Channel channel;
    private readonly Func<string[], Terminal, int> invoke;
    private readonly ModelRequests models = new();
    private readonly Relay relay;
    private readonly Engine engine;

    public Requests(Channel channel, Func<string[], Terminal, int> invoke)
    {
        (this.channel, this.invoke, relay) = (channel, invoke, new(channel));
        engine = new() { Progress = relay };
    }

    public JsonNode? Answer(Message request, CancellationToken cancellation)
    {
        var fields = request.Fields;
        using var printed = new StringWriter();
        var terminal = new Terminal(printed, TextWriter.Null, IsInteractive: false, cancellation)
        {
            Engine = engine,
            Stages = relay,
            Warning = message => channel.Send("warning", message),
        };
        relay.Reset();
        Environment.CurrentDirectory = (string)fields["folder"]!;
        string Text(string name) => (string)fields[name]!;
        switch (Text("job"))
        {
            case "model":
                return Describe(models.Of(request));
            case "classify":
                var model = models.Of(request).WithoutSweep();
                return VerdictReport.ToJson(model, engine.Classify(model, OptionsOf(fields, terminal), cancellation));
            case "sweep":
                return Sweep(models.Of(request), (string?)fields["path"], OptionsOf(fields, terminal), terminal);
            case "read":
                return Send(Engine.ReadMap(Text("path"), cancellation));
            case "copy":
                TableCopy.Make(Text("from"), Text("to"), (bool)fields["force"]!);
                return null;
            case "plane":
                return PlaneReport.Send(channel, fields, cancellation);
            case "command":
                invoke([.. fields["words"]!.AsArray().Select(word => (string)word!), "--json"], terminal);
                return JsonNode.Parse(printed.ToString());
            case var unknown:
                throw new InputException($"the engine has no job '{unknown}'.");
        }
    }

    private static SweepOptions OptionsOf(JsonObject fields, Terminal terminal) => new()
    {
        Device = (string?)fields["device"] ?? "auto",
        Threads = (int?)fields["threads"],
        SinglePrecision = (string?)fields["precision"] switch
        {
            null or "double" => false,
            "single" => true,
            var other => throw new InputException($"`precision` is double or single, not '{other}'."),
        },
        Refine = (bool?)fields["refine"] ?? false,
        Force = (bool?)fields["force"] ?? false,
        Warning = terminal.Warn,
    };

    private static JsonObject Describe(Model model) => new()
    {
        ["name"] = model.Name,
        ["toml"] = model.ToToml(),
        ["description"] = model.Description,
        ["states"] = Json.Array(model.States),
        ["parameters"] = ModelReport.Parameters(model),
        ["axes"] = Json.Array(model.Axes.Select(axis => axis.Name)),
    };

    private static bool Fits(MapColumns map) => map.Bytes < ShareOfMemory * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    private JsonObject Sweep(Model model, string? path, SweepOptions options, Terminal terminal)
    {
        if (path is not null && Path.GetExtension(path) is not (".parquet" or ".csv"))
            throw new InputException($"cannot write '{path}': a map's name must end in .parquet or .csv.");
        var made = path is null || new MapTarget(path, options).Holds(model) ? null
            : engine.WriteMap(model, path, options, terminal.Interruption);
        var map = path is null ? engine.Compute(model, options, terminal.Interruption) : Engine.ReadMap(path, terminal.Interruption);
        if (path is null && !Fits(map))
            throw new InputException($"this map would take about {ByteSize.Of(map.Bytes)} of memory. Give the sweep a `path`.");
        var result = Send(map, made);
        if ((made ?? map.Summary) is { } summary)
            SummaryReport.WarnOfDoubts(terminal, summary);
        return result;
    }

    // A stored map that is too large for memory can still be drawn.
    private JsonObject Send(MapColumns map, SweepSummary? made = null)
    {
        foreach (var batch in Fits(map) ? map.Batches() : [])
            channel.Send("rows", null, batch);
        var (model, metadata) = (map.Model, map.Header.ToMetadata());
        return new()
        {
            ["model"] = Describe(model),
            ["metadata"] = Json.Object(metadata.Select(entry => (entry.Key, (object?)entry.Value))),
            ["axes"] = Json.Array(MapLayout.AxisNames(model)),
            ["shape"] = model.Grid.Design is null ? Json.Array(model.Axes.Select(axis => axis.Points)) : null,
            ["starts"] = model.Starts.Points.Count,
            ["summary"] = (made ?? map.Summary) is { } summary ? SummaryReport.ToJson(summary) : null,
            ["kernels"] = engine.Processor.Made,
        };
    }
}
