using EcoEpiGpu.Plots;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Plots;

public sealed class TrajectoryFigureTests
{
    [Fact]
    public void Simulate_draws_beside_its_table_unless_told_not_to()
    {
        using var scratch = new Scratch();
        string[] command = ["simulate", "pollution", "--until", "5", "--points", "50", "-o"];
        Ecoepi.Succeeds([.. command, scratch["plain.csv"], "--no-plot"]);
        Ecoepi.Succeeds([.. command, scratch["run.csv"]]);
        Assert.Equal(2, Ecoepi.Run([.. command, scratch["table.png"]]).Status);
        Assert.Equal(2, Ecoepi.Run([.. command, scratch["map.parquet"]]).Status);
        Assert.Equal(["plain.csv", "run.csv", "run.png"], Directory.GetFiles(scratch.Folder).Select(Path.GetFileName).Order());
    }

    [Theory]
    [InlineData(15, true)]
    [InlineData(1.5, false)]
    public void A_time_series_gets_a_log_scale_where_troughs_are_deep(double capacity, bool logarithmic)
    {
        var run = Trajectory.Simulate(Model.Load(Repository.Answer("classics/deep-trough.toml")).With("K", capacity), 200, 400);
        var prey = TrajectoryFigure.Compose(run).Panels.First().Y;
        Assert.Equal(logarithmic, Math.Abs(prey.Fraction(1e-2) - prey.Fraction(1e-3) - (prey.Fraction(1e-3) - prey.Fraction(1e-4))) < 1e-9);
    }
}
