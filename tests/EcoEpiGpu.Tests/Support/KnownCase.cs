using System.Text.Json;
using EcoEpiGpu.Models;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Tests.Support;

/// <summary>A point of a built-in model whose outcome is known.</summary>
internal sealed record KnownCase(
    string Id, string Model, Dictionary<string, double> Parameters, double[] Start, string Regime, string[] Survivors, double[]? State,
    double? LeadingEigenvalueReal, double? Period, double[]? Min, double[]? Max, double[]? LeadingFloquetMultiplier,
    Dictionary<string, double>? InvasionRates, double? LargestLyapunovExponent)
{
    private static readonly JsonSerializerOptions Format = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

    public static KnownCase[] All { get; } = [.. Read("paper-cases.json"), .. Read("other-attractors.json"), .. Read("hard-cases.json")];

    /// <summary>Checks every case of a model. Every parameter is an axis, so that one compiled kernel serves them all.</summary>
    public static void CheckAll(string name, Device device, bool single = false)
    {
        KnownCase[] cases = [.. All.Where(known => known.Model == name)];
        var model = EcoEpiGpu.Model.Load(name);
        foreach (string parameter in cases[0].Parameters.Keys)
            model = model.With(
                Axis.Values(parameter, cases.Min(known => known.Parameters[parameter]), cases.Max(known => known.Parameters[parameter])));
        Origin[] origins = [.. cases.Select(known => new Origin([.. model.Axes.Select(axis => known.Parameters[axis.Name])], known.Start))];
        Assert.All(cases.Zip(Solve.Origins(model, origins, device, single)), pair => pair.First.Check(pair.Second, single ? 1e-3 : 1e-4));
    }

    public Model Alone()
    {
        var model = EcoEpiGpu.Model.Load(Model);
        return Parameters.Select(p => (p.Key, p.Value)).Concat(model.States.Zip(Start))
            .Aggregate(model, (changed, set) => changed.With(set.Item1, set.Item2));
    }

    public void Check(Verdict verdict, double accuracy = 1e-4)
    {
        Assert.Equal((Id, Regime, string.Join('+', Survivors), null), (Id, verdict.Regime.Name(), verdict.Survivors, verdict.Reason));
        foreach (var (i, value) in (State ?? []).Index())
            Near.Relative(value, verdict.Mean[i], accuracy, $"{Id} state {i}");
        if (LeadingEigenvalueReal is { } eigenvalue)
            Near.Relative(eigenvalue, verdict.Rate, 100 * accuracy, $"{Id} eigenvalue");
        if (LargestLyapunovExponent is { } exponent)
            Near.Relative(exponent, verdict.Rate, 0.1, $"{Id} exponent");
        if (Period is not { } period)
            return;

        Near.Relative(period, verdict.Period, accuracy, $"{Id} period");
        var isSpecies = EcoEpiGpu.Model.Load(Model).IsSpecies;
        for (int i = 0; i < Max!.Length; i++)
        {
            Near.Relative(Max[i], verdict.Max[i], 10 * accuracy, $"{Id} max {i}");
            // A species' trough is as accurate as its logarithm. Any other state's is accurate beside its range.
            double trough = isSpecies[i] ? 1 + Math.Log(Max[i] / Min![i]) : Math.Max(1, 1e-3 * Max[i] / Min![i]);
            Near.Relative(Min[i], verdict.Min[i], Min[i] > 0 ? 10 * accuracy * trough : 0, $"{Id} min {i}");
        }
        double multiplier = double.Hypot(LeadingFloquetMultiplier![0], LeadingFloquetMultiplier[1]);
        if (verdict.Rate is not null && multiplier > 1e-6)
            Near.Relative((InvasionRates?.Values.ToArray() ?? []).Append(Math.Log(multiplier) / period)
                .Max(), verdict.Rate, 0.1, $"{Id} Floquet exponent");
    }

    public override string ToString() => Id;

    private static KnownCase[] Read(string file) =>
        JsonSerializer.Deserialize<KnownCase[]>(File.ReadAllText(Repository.Answer(file)), Format)!;
}
