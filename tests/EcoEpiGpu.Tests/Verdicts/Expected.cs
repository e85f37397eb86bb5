using System.Globalization;
using EcoEpiGpu.Models;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu;
using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Tests.Verdicts;

internal static class Expected
{
    /// <summary>Solves a model from its start on one of the test devices, and holds the verdict against such words.</summary>
    public static void OnDevice(string words, string toml, string device)
    {
        var model = Model.Parse(toml);
        Check(words, model, Solve.Origins(model, [new Origin([], model.InitialAt([]))], TestDevices.Named(device))[0], device);
    }

    /// <summary>Holds a verdict against words such as <c>"limit-cycle x+y period=2 x_mean=0.5"</c>. A dash is for no survivors.</summary>
    public static void Check(string words, Model model, Verdict verdict, string where)
    {
        string[] parts = words.Split(' ');
        Assert.Equal($"{where}: {parts[0]} {parts[1].Trim('-')}", $"{where}: {verdict.Regime.Name()} {verdict.Survivors}{verdict.Reason}");
        var row = new RowBatch(model).Set(new MapRow(0, 0, 1, verdict));
        foreach (string[] pair in parts[2..].Select(part => part.Split('=')))
        {
            double wanted = double.Parse(pair[1], CultureInfo.InvariantCulture);
            double found = (double?)MapLayout.Of(model).Single(column => column.Name == pair[0]).ValuesOf(row)[0] ?? double.NaN;
            bool isRate = pair[0] == "rate", isSpread = pair[0].EndsWith("_sd", StringComparison.Ordinal);
            double share = verdict.Evidence?.MeanError is not null ? isRate ? 0.15 : isSpread ? 0.05 : 0.03
                : isRate ? verdict.Regime == Regime.Chaos ? 0.1 : 0.02
                : 1e-4;
            double allowed = share * Math.Abs(wanted);
            Assert.True(Math.Abs(found - wanted) <= Math.Max(allowed, 1e-6), $"{where}: {pair[0]} is {found}, not {wanted}");
        }
    }
}
