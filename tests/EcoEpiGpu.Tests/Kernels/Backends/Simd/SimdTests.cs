using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Models;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Kernels.Backends.Simd;

public class SimdTests
{
    public static TheoryData<string> Widths => [.. SimdWidth.All.Select(width => width.Name)];

    [Theory]
    [MemberData(nameof(Widths))]
    public void Each_width_gives_the_known_verdicts(string width) =>
        KnownCase.CheckAll("herd", DeviceCatalogue.Cpu(1, SimdWidth.All.Single(known => known.Name == width)));

    [Fact]
    public void A_verdict_does_not_depend_on_its_lane_or_its_neighbours()
    {
        var model = Model.Load(Repository.Answer("pollution-map.toml"));
        Origin[] origins = [.. Enumerable.Range(0, 150).Select(k => model.Grid.PointOf(15 * k))
            .Select(point => new Origin(point, model.InitialAt(point)))];
        static string Bits(Verdict v) => string.Join(' ', [v.Regime, v.Period, v.Rate, v.Time, v.Steps, .. v.Mean, .. v.Min, .. v.Max]);

        var forwards = Solve.Origins(model, origins, Solve.Device("cpu"));
        var backwards = Solve.Origins(model, [.. origins.Reverse()], Solve.Device("cpu"));
        var fewEnoughForOneVector = Solve.Origins(model, origins[^2..], Solve.Device("cpu"));

        Assert.Equal(forwards.Select(Bits), backwards.Reverse().Select(Bits));
        Assert.Equal(forwards[^2..].Select(Bits), fewEnoughForOneVector.Select(Bits));
    }

    [Theory]
    [InlineData("Exp", -700, 700, 5e-16)]
    [InlineData("Population", -340, 340, 1e-13)]
    [InlineData("Log", 0.5, 2, 1e-15)]
    [InlineData("Log", 1e-310, 1e-10, 1e-15)]
    [InlineData("Log", 1e10, 1e308, 1e-15)]
    [InlineData("Sin", -1e-3, 1e-3, 5e-16)]
    [InlineData("Sin", -1e6, 1e6, 1e-15)]
    [InlineData("Cos", -10, 10, 1e-15)]
    [InlineData("Tanh", -1, 1, 2e-15)]
    [InlineData("Tanh", -400, 400, 2e-15)]
    public void Functions_meet_their_error_bounds(string function, double from, double to, double bound)
    {
        var op = Enum.Parse<Op>(function);
        var slots = new Slots();
        var x = slots.Add("x");
        var phase = new Phase(Status.Fresh) { [x] = Expr.Make(op, x) };
        phase.Then(Status.OutOfTime);
        var axis = from > 0 ? Axis.Logarithmic("x", from, to, 4000) : Axis.Linear("x", from, to, 4000);
        double[] arguments = [.. Enumerable.Range(0, axis.Points).Select(k => axis[k])];
        using var runner = new SimdBackend(SimdWidth.Best).CreateRunner(new KernelProgram(slots, [phase], [x], [x], Precision.Double));

        var results = new double[arguments.Length];
        runner.Run(arguments, results, default);
        Assert.All(arguments.Zip(results), pair =>
            Near.Relative(Scalar.Apply(op, pair.First, 0, 0), pair.Second, bound));
    }
}
