using EcoEpiGpu.Analysis.Bifurcations;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Analysis.Equilibria.EquilibriaTests;

namespace EcoEpiGpu.Tests.Analysis.Bifurcations;

/// <summary>Why a branch of cycles ends.</summary>
public sealed class CycleEndTests
{
    private const string NoSpecies = "species = []";
    private const string Circle = "(1 - x^2 - y^2)";

    [Fact]
    public void The_unstable_cycles_of_Lorenz_end_on_the_origin()
    {
        var branches = Of("x = 10*(y - x); y = x*(p - z) - y; z = x*y - 8/3*z", 10, 25, NoSpecies);

        Assert.Equal(2, branches.Length);
        Assert.All(branches, ends =>
        {
            Assert.Equal(["homoclinic", "hopf"], ends.Select(end => end.Reason));
            Near.Relative(13.9265, ends[0].Point[0], 2e-3);
            Assert.Equal([0, 0, 0], Assert.Single(ends[0].Saddles).State);
            Near.Relative(470.0 / 19, ends[1].Point[0], 1e-8);
        });
    }

    [Fact]
    public void A_cycle_ends_at_the_same_homoclinic_orbit_when_time_is_reversed()
    {
        var stable = Assert.Single(Of("x = y; y = p - 0.5*x + x^2 - x*y", -0.5, 0.05, NoSpecies, start: 0.01))[0];
        var unstable = Assert.Single(Of("x = y; y = p - 0.5*x + x^2 + x*y", -0.5, 0.05, NoSpecies, start: 0.01))[0];

        Assert.Equal(("homoclinic", true), (stable.Reason, stable.Cycle.IsStable));
        Assert.Equal(("homoclinic", false), (unstable.Reason, unstable.Cycle.IsStable));
        Near.Relative(stable.Point[0], unstable.Point[0], 1e-2);
    }

    [Fact]
    public void A_loop_through_two_saddles_is_heteroclinic()
    {
        var end = Assert.Single(Of("x = x*(x - 0.2)*(1 - x) - x*y; y = y*(x - p)", 0.4, 0.9))[0];

        Assert.Equal("heteroclinic", end.Reason);
        Assert.Equal([0.2, 1], end.Saddles.Select(saddle => Math.Round(saddle.State[0], 9)));
    }

    [Fact]
    public void A_period_that_grows_at_a_fold_with_no_saddle_is_not_called_homoclinic()
    {
        var ends = Assert.Single(Of($"x = x*{Circle} - y*(p - y); y = y*{Circle} + x*(p - y)", 0.5, 2, NoSpecies));

        Assert.Equal(["infinite-period", "left-range"], ends.Select(end => end.Reason));
        Near.Relative(1, ends[0].Point[0], 1e-3);
    }

    [Fact]
    public void A_species_vanishes_where_it_can_no_longer_invade()
    {
        var branches = Of($"x = x*{Circle} - y; y = y*{Circle} + x; n = n*(p*x^2 - 1 - n)", 1, 3, "species = [\"n\"]");

        var end = Assert.Single(branches.SelectMany(ends => ends), end => end.Reason != "left-range");
        Assert.Equal(("species-vanishes", 2), (end.Reason, Assert.Single(end.Vanishing)));
        Near.Relative(2, end.Point[0], 1e-3);
    }

    [Fact]
    public void A_doubled_cycle_ends_on_its_parent()
    {
        var diagram = DiagramOf("x = -y - z; y = x + 0.2*y; z = 0.2 + z*(x - p)", 2, 3.5, NoSpecies, start: 1);

        var end = Assert.Single(diagram.Cycles.SelectMany(branch => branch.Ends), end => end.Reason != "left-range");
        Assert.Equal(("period-doubling", Assert.Single(diagram.Points).Point[0]), (end.Reason, end.Point[0]));
    }

    [Fact]
    public void A_branch_that_breaks_off_at_a_jump_is_lost()
    {
        const string Growth = "(if(p < 1, 1, -1) - x^2 - y^2)";
        var ends = Assert.Single(Of($"x = x*{Growth} - y; y = y*{Growth} + x", 0.5, 1.5, NoSpecies));

        Assert.Equal(["left-range", "lost"], ends.Select(end => end.Reason));
    }

    [Fact]
    public void The_reason_is_printed_stored_and_drawn_again()
    {
        using var scratch = new Scratch();
        string file = scratch.Write("model.toml", Toml("x = y; y = p - 0.5*x + x^2 + x*y", "p = 0", 0.01, NoSpecies));
        string[] command = ["bifurcations", file, "--axis", "p=-0.5:0.05:4", "--no-plot", "-o", scratch["d.csv"]];

        Assert.Matches("homoclinic +unstable, period", Ecoepi.Succeeds(command).Out);
        var ends = Ecoepi.Succeeds([.. command, "--json"]).Json["branches"]!.AsArray()[^1]!["ends"]!.AsArray();
        Assert.Equal(["homoclinic", "hopf"], ends.Select(end => (string?)end!["reason"]));
        var stored = Duck.Query($"select end_reason from '{scratch["d.csv"]}' where end_reason is not null order by p");
        Assert.Equal(["homoclinic", "hopf"], stored.Select(row => (string?)row[0]));
        Ecoepi.Succeeds("plot", scratch["d.csv"], "-o", scratch["again.svg"]);
        Assert.Contains("homoclinic", File.ReadAllText(scratch["again.svg"]));
    }

    private static Diagram DiagramOf(string equations, double from, double to, string head, double start) => Diagram.Of(
        Model.Parse(Toml(equations, "p = 1", start, head)).With(Axis.Linear("p", from, to, 6)),
        new SweepOptions { Device = "cpu", Threads = 1 },
        CancellationToken.None);

    // The ends of each branch, the lower first.
    private static BranchEnd[][] Of(string equations, double from, double to, string head = "", double start = 1) =>
        [.. DiagramOf(equations, from, to, head, start).Cycles.Select(branch => branch.Ends.OrderBy(end => end.Point[0]).ToArray())];
}
