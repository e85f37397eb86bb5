using System.Text.Json;
using System.Text.Json.Serialization;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Storage.RowGroups;

/// <summary>Our Parquet writer, against two readers that others wrote.</summary>
public sealed class RowGroupTests : IDisposable
{
    private static readonly JsonSerializerOptions EveryNumber =
        new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    // It has a counter, a presumed species and an infection, and so every kind of column.
    private static readonly MapHeader Header = new(
        Model.Parse("infected = ['I']\n" + File.ReadAllText(Repository.PathOf("tests/EcoEpiGpu.Tests/Storage/Maps/format-1/tally.toml"))),
        "test", Refined: true);

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(2000)]
    public void Any_rows_come_back_exactly(int count)
    {
        var rows = AnyRows(count, double.PositiveInfinity);
        using var map = new MapReader(Write(scratch["map.parquet"], Header, rows));
        Assert.Equal(rows.Select(Text), map.Rows().Select(Text));
        Assert.Equal(
            rows.Select(row => new object[] { row.Cell, row.Verdict.Reason, row.Verdict.Rate, row.Computed }),
            Duck.Query($"SELECT cell, reason, rate, computed FROM {Sql(scratch["map.parquet"])}"));
    }

    // A reader skips a group whose range rules out what it seeks, so a wrong range loses rows without a word.
    [Theory]
    [InlineData(3)]
    [InlineData(2001)]
    public void The_footer_has_each_columns_true_range_and_nulls(int count)
    {
        string map = Sql(Write(scratch["map.parquet"], Header, AnyRows(count, largest: 1e300)));
        foreach (var column in Duck.Query($"SELECT column_name, column_type FROM (DESCRIBE FROM {map}) WHERE column_type != 'BOOLEAN'"))
        {
            var (name, type) = (column[0], column[1]);
            Assert.Equal(
                Duck.Query($"SELECT min(v), max(v), count(*) - count(v) FROM (SELECT unnest(list(\"{name}\")) AS v FROM {map})").Single(),
                Duck.Query($"SELECT stats_min_value::{type}, stats_max_value::{type}, stats_null_count FROM parquet_metadata({map}) "
                    + $"WHERE path_in_schema = '{name}'").Single());
        }
    }

    [Fact]
    public void A_new_property_of_a_verdict_must_be_given_a_column_and_be_added_to_these_rows() => Assert.Equal(
        "BasinFraction Eigenvalues Extinct Gain InvasionRates Jacobian Max Mean Min Multipliers Period Presumption R0 R0Reason Rate Reason "
        + "ReasonCode Regime StandardDeviation Steps Survivors Time",
        string.Join(' ', typeof(Verdict).GetProperties().Select(property => property.Name).Order(StringComparer.Ordinal)));

    private static MapRow[] AnyRows(int count, double largest)
    {
        var random = new Random(7);
        T Any<T>(params T[] choices) => choices[random.Next(choices.Length)];
        double Number() => Any(0, -0.0, 1, largest, double.Epsilon, random.NextDouble(), -random.NextDouble());
        double[] List() => Any<double[]>([], [Number(), Any(double.NaN, Number()), Number(), Number()]);

        long cell = 0;
        return [.. Enumerable.Range(0, count).Select(_ => List()).Select(mean => new MapRow(
            cell += Any(0, 1, 1, 1L << 40), Any(0, 0, 300), Any(1, 1, 65_536), new Verdict(Any(Regime.Equilibrium, Regime.Undecided))
            {
                Survivors = Any("", "S+λ"),
                Extinct = Any("", "Y"),
                // More different texts than one byte can index.
                Reason = Any(null, $"why {random.Next(400)}"),
                Presumption = Any(null, "x was", "y was"),
                Gain = Any<double[]>([], [double.NaN, double.NaN, Number(), double.NaN]),
                Mean = mean,
                Min = mean,
                Max = Any(mean, List()),
                Period = Any<double?>(null, Number()),
                Rate = Any<double?>(null, Number()),
                R0 = Any<double?>(null, Number()),
                R0Reason = Any(null, "no host"),
                BasinFraction = Any(1, double.NaN, Number()),
                Time = Number(),
                Steps = Any(0, 571, long.MaxValue),
            },
            Any(true, false)))];
    }

    private static string Text(MapRow row) => JsonSerializer.Serialize(row, EveryNumber);
}
