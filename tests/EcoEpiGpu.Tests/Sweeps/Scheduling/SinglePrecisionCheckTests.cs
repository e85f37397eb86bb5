using EcoEpiGpu.Models;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Scheduling;
using EcoEpiGpu.Sweeps.Solvers;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Sweeps.Scheduling;

/// <summary>Here a device with an error is the reference path on a slightly different model.</summary>
public class SinglePrecisionCheckTests
{
    private const string Lorenz = """
        species = []
        [parameters]
        rho = 28
        [equations]
        x = "10*(y - x)"
        y = "x*(rho - z) - y"
        z = "x*y - 8/3*z"
        [initial]
        x = 1
        y = 1
        z = 1
        [solver]
        until = 100
        """;

    // Below a it dies out, and above it grows to K.
    private static readonly Model Allee =
        Model.Parse("[parameters]\na = 0.3\nK = 1\n[equations]\nx = \"x*(1 - x/K)*(x - a)\"\n[initial]\nx = 0.35");

    [Fact]
    public void Rounding_that_tips_a_start_over_a_basin_boundary_is_no_fault()
    {
        Model onBoundary = Allee.With("x", 0.3 + 1e-7), rounded = onBoundary.With("a", 0.3 + 2e-7);
        Assert.NotEqual(Classifier.Classify(onBoundary)[0].Regime, Classifier.Classify(rounded)[0].Regime);

        Assert.Null(Fault(onBoundary, until => Reference(rounded, until)));
    }

    [Fact]
    public void Rounding_that_flips_a_switch_on_a_swept_parameter_is_no_fault()
    {
        var onSwitch = Model.Parse("""
            [parameters]
            dose = 1
            limit = 1
            [equations]
            x = "if(dose > limit, 2, 1) - x"
            [initial]
            x = 3
            """).With(Axis.Values("dose", 0.95, 1));

        Assert.Null(Fault(onSwitch, until => Reference(onSwitch.With("limit", 1 - 1e-15), until)));
        Assert.Contains("at dose = 0.95 it gave x = 2", Fault(onSwitch, until => Reference(onSwitch.With("limit", 0.9), until)));
    }

    [Theory]
    [InlineData("a", 0.4, "extinction instead of equilibrium x")]
    [InlineData("K", 1.05, "x = 1.05 instead of 1")]
    public void A_wrong_label_or_value_is_a_fault(string parameter, double value, string expected) =>
        Assert.Contains(expected, Fault(Allee, until => Reference(Allee.With(parameter, value), until)));

    [Fact]
    public void A_wrong_answer_that_does_not_come_again_is_a_fault() =>
        Assert.Contains("and then something else", Fault(Allee, until => new WrongOnce(Reference(Allee, until))));

    [Fact]
    public void Chaos_excuses_rounding_but_hides_no_fault()
    {
        var model = Model.Parse(Lorenz);

        Assert.Null(Fault(model, until => Reference(model.With("rho", 28 + 1e-12), until)));
        Assert.Contains("instead of", Fault(model, until => Reference(model.With("rho", 30), until)));
    }

    private static CellSolver Reference(Model model, double? until) =>
        new(new ModelVariants(model, until is null ? Purpose.Verdicts : Purpose.Trajectories), null, until);

    private static string? Fault(Model model, Func<double?, ISolver> device)
    {
        var check = new SinglePrecisionCheck(model, Solve.Device("reference"));
        var thrown = Record.Exception(
            () => check.Run((onDevice, until) => onDevice ? device(until) : Reference(model, until), CancellationToken.None));
        return thrown is null ? null : Assert.IsType<DeviceFault>(thrown).Message;
    }

    private sealed class WrongOnce(ISolver right) : ISolver
    {
        private int calls;

        public Verdict[] Solve(IReadOnlyList<Origin> origins, CancellationToken cancellation) =>
            calls++ == 0 ? [.. origins.Select(_ => new Verdict(Regime.Unbounded))] : right.Solve(origins, cancellation);

        public void Dispose() => right.Dispose();
    }
}
