using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Sweeps.Refinement;
using EcoEpiGpu.Sweeps.Scheduling;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Sweeps.Refinement;

public class RefinerTests
{
    [Fact]
    public void A_thread_far_thinner_than_the_coarse_grid_is_followed_from_the_region_it_leaves()
    {
        static Regime Truth(double[] p) =>
            p[0] < 0.1 || Math.Abs(p[1] - 0.5 - (0.3 * Math.Sin(9 * p[0]))) < 0.002 ? Regime.Chaos : Regime.Equilibrium;
        var grid = new Grid([Axis.Linear("a", 0, 1, 1201), Axis.Linear("b", 0, 1, 999)]);

        var report = AssertExact(grid, Truth);

        Assert.InRange(report.Computed, 1, grid.Cells / 25);
        Assert.Equal(0, report.Wrong);
    }

    [Fact]
    public void A_ball_is_exact_in_three_dimensions_beside_a_listed_and_a_single_valued_axis()
    {
        static Regime Truth(double[] p) => p[2..].Sum(x => x * x) < p[0] ? Regime.LimitCycle : Regime.Extinction;
        var grid = new Grid(
            [Axis.Values("r", 0.3, 0.1), Axis.Linear("one", 1, 1, 1), .. "xyz".Select(name => Axis.Linear($"{name}", -1, 1, 50))]);

        Assert.InRange(AssertExact(grid, Truth).Computed, 1, grid.Cells / 4);
    }

    [Fact]
    public void Undecided_cells_are_never_inferred()
    {
        var grid = new Grid([Axis.Linear("a", 0, 1, 70), Axis.Linear("b", 0, 1, 70)]);

        var (rows, _) = Refiner.Run(grid, Painted(grid, p => p[0] > 0.5 ? Regime.Undecided : Regime.Equilibrium));

        Assert.Equal(35 * 70, rows.Count(row => row.Verdict.Regime == Regime.Undecided && row.Computed));
    }

    [Fact]
    public void The_sample_reports_islands_that_the_coarse_grid_missed()
    {
        var grid = new Grid([Axis.Linear("a", 0, 256, 257), Axis.Linear("b", 0, 256, 257)]);

        var (_, report) = Refiner.Run(grid, Painted(grid, p => p[0] % 4 == 2 && p[1] % 4 == 2 ? Regime.Chaos : Regime.Equilibrium));

        Near.Relative(1.0 / 15, (double)report.Wrong / report.Sampled, 0.5, "error rate");
    }

    [Fact]
    public void A_refined_pollution_map_has_the_full_sweeps_labels_and_invents_no_number()
    {
        var model = Model.Load(Repository.Answer("pollution-map.toml")).With(Axis.Linear("r", 0.5, 2, 96))
            .With(Axis.Linear("lambda", 0.5, 1.5, 96));
        using var compiled = new CompiledModel(model, new() { Device = "cpu" });

        MapRow[] refined = [.. Refiner.Run(model.Grid, (count, cellAt) => compiled.Compute(count, cellAt, default)).Rows];

        Assert.Equal(Solve.Map(model).Select(row => (row.Verdict.Regime, row.Verdict.Survivors)),
            refined.Select(row => (row.Verdict.Regime, row.Verdict.Survivors)));
        Assert.Contains(refined, row => !row.Computed);
        Assert.All(refined, row =>
            Assert.Equal(row.Computed, row.Verdict.Mean.Count > 0 || row.Verdict.Period is not null || row.Verdict.Rate is not null));
    }

    private static ComputeCells Painted(Grid grid, Func<double[], Regime> truth) => (count, cellAt) =>
        Enumerable.Range(0, (int)count).Select(k => new MapRow(cellAt(k), 0, 1, new Verdict(truth(grid.PointOf(cellAt(k)))))).Chunk(1000);

    private static RefinementReport AssertExact(Grid grid, Func<double[], Regime> truth)
    {
        var (rows, report) = Refiner.Run(grid, Painted(grid, truth));
        Assert.Equal(grid.Cells, rows.Where((row, k) => row.Cell == k && row.Verdict.Regime == truth(grid.PointOf(k))).LongCount());
        return report;
    }
}
