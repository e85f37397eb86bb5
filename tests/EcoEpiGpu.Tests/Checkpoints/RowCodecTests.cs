using System.Text.Json;
using System.Text.Json.Serialization;
using EcoEpiGpu.Checkpoints;
using EcoEpiGpu.Maps;

namespace EcoEpiGpu.Tests.Checkpoints;

public sealed class RowCodecTests
{
    private static readonly JsonSerializerOptions EveryNumber =
        new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    [Fact]
    public void Any_rows_come_back_exactly()
    {
        var random = new Random(7);
        T Any<T>(params T[] choices) => choices[random.Next(choices.Length)];
        double Number() => Any(0, -0.0, 1, double.NaN, double.PositiveInfinity, double.Epsilon, random.NextDouble());
        double[] List() => [.. Enumerable.Range(0, Any(0, 1, 1, 200)).Select(_ => Number())];

        long cell = 0;
        MapRow[] rows = [.. Enumerable.Range(0, 500).Select(_ => List()).Select(mean => new MapRow(
            cell += Any(0, 1, 1, 1L << 40), Any(0, 0, 300), Any(1, 1, 65_536), new Verdict(Any(Regime.Equilibrium, Regime.Undecided))
            {
                Survivors = Any("", "S+λ"),
                Extinct = Any("", "Y"),
                Reason = Any(null, "why"),
                Presumption = Any(null, "x was", "y was"),
                Gain = List(),
                Mean = mean,
                Min = Any(mean, List()),
                Max = Any(mean, List()),
                Period = Any<double?>(null, Number()),
                Rate = Any<double?>(null, Number()),
                BasinFraction = Any(1, Number()),
                Time = Number(),
                Steps = Any(0, 571, long.MaxValue),
            }))];

        using var bytes = new MemoryStream();
        RowCodec.Write(new BinaryWriter(bytes), rows);
        bytes.Position = 0;
        Assert.Equal(rows.Select(Text), RowCodec.Read(new BinaryReader(bytes)).Select(Text));
    }

    [Fact]
    public void A_new_property_of_a_verdict_must_be_added_to_the_codec_and_to_the_test_above() => Assert.Equal(
        "BasinFraction Extinct Gain Max Mean Min Period Presumption Rate Reason Regime Steps Survivors Time",
        string.Join(' ', typeof(Verdict).GetProperties().Select(property => property.Name).Order(StringComparer.Ordinal)));

    private static string Text(MapRow row) => JsonSerializer.Serialize(row, EveryNumber);
}
