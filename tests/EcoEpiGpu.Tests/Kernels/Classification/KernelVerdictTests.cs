using EcoEpiGpu.Models;
using EcoEpiGpu.Sweeps.Scheduling;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Tests.Kernels.Classification;

[Collection(SimulatedCuda.Collection)]
public class KernelVerdictTests
{
    // Each rate is in closed form, but for Lorenz's published exponent.
    private static readonly Dictionary<string, (string Equations, string Start, string Label, double? Period, double? Rate)> Known = new()
    {
        ["seasons"] = ("x = x*(0.5 + sin(t) - x)", "1", "limit-cycle x", 2 * Math.PI, -0.5),
        ["pulses"] = ("x = if(mod(t, 2) < 0.01, 100, 0) - 0.3*x", "1", "limit-cycle x", 2, -0.3),
        ["a loser under seasons"] = ("S = 0.2 - 0.2*S - S*I; I = (1 + sin(t)/2)*S*I - 2*I", "0.5 0.1", "equilibrium S", null, -0.2),
        ["a conserved total"] = ("S = I - 2*S*I; I = 2*S*I - I", "0.9 0.1", "equilibrium S+I", null, 0),
        ["stiff"] = ("x = 0.001*x*(1 - y); y = 1000*(x - y)", "0.1 0.1", "equilibrium x+y", null, -0.001),
        ["chaos"] = ("species; x = 10*(y - x); y = x*(28 - z) - y; z = x*y - 8/3*z", "1 1 1", "chaos ", null, 0.9056),
        ["a torus"] = ($"species; {Oscillator(1, 1)}; z = cos(sqrt(2)*t) - z + x", "1 0 0", "quasiperiodic ", null, 0),
        ["saddles in turn"] = ("x = x*(1 - x - 0.7*y - 1.6*z); y = y*(1 - y - 0.7*z - 1.6*x); z = z*(1 - z - 0.7*x - 1.6*y)",
            "0.5 0.3 0.2", "heteroclinic x+y+z", null, null),
        ["a slow spiral"] = ($"species; {Oscillator(-1e-4, 0.1)}", "1 0", "equilibrium ", null, -1e-4),
        ["a cycle that contracts by e^-126"] = ($"species; {Oscillator(10, 10)}", "0.5 0", "limit-cycle ", 2 * Math.PI, -20),
        ["a stiff cycle"] = ($"species; {Oscillator(1e4, 1e4)}", "0.5 0", "limit-cycle ", 2 * Math.PI, -2e4),
        ["a slow loser on a cycle"] = ($"species z; {Oscillator(1, 1)}; z = z*(x - 0.0001 - 0.001*z)", "1 0 1", "extinction ", null, -1e-4),
        ["stiff seasons"] = ("x = x*(0.5 + sin(t) - y); y = 100000*(x - y)", "1 1", "limit-cycle x+y", 2 * Math.PI, -0.5),
        ["a change at a date"] = ("x = x*(if(t < 50, 1, 0.25) - x)", "0.1", "equilibrium x", null, -0.25),
        ["a hidden species"] = ("x = x*(1 - x)*(0.25 - y); y = x - 2*y", "0.3 0.1", "equilibrium x+y", null, (Math.Sqrt(3) - 2) / 2),
        ["the end of an epidemic"] = ("S = -2*S*I; I = 2*S*I - I; R = I", "0.99 0.01 0", "equilibrium S+R", null, 0),
        ["a stage that starts empty"] = ("J = 3*A - 2*J; A = J - A*A", "0 1", "equilibrium J+A", null, (Math.Sqrt(13) - 5) / 2),
        ["fourteen states"] = (Chain(14), string.Join(' ', Enumerable.Repeat("0.5", 14)), $"equilibrium {Links(14)}", null, -1),
    };

    public static TheoryData<string, string> OnDevices => Cases.Pairs(Known.Keys, ["cpu"]);

    public static TheoryData<string, string> OnGpus => Cases.Pairs(Known.Keys, ["ptx", "pocl"]);

    [SkippableTheory]
    [Trait("Tier", "Slow")]
    [MemberData(nameof(OnGpus))]
    public Task So_do_they_on_a_gpu(string name, string device) => The_kernels_decide_without_the_host(name, device);

    [SkippableTheory]
    [MemberData(nameof(OnDevices))]
    public async Task The_kernels_decide_without_the_host(string name, string deviceName)
    {
        var known = Known[name];
        var model = Model.Parse(Shorthand.Toml(known.Equations, known.Start));
        var device = TestDevices.Named(deviceName);
        using var compiled = new CompiledModel(model, [device], new());
        using var solver = compiled.CreateSolver(device);

        var verdict = (await Task.Run(() => solver.Solve([new Origin([], model.InitialAt([]))], CancellationToken.None)))[0];

        Assert.Equal((known.Label, 0), ($"{verdict.Regime.Name()} {verdict.Survivors}", solver.FinishedOnHost));
        Near.Relative(known.Period ?? 0, verdict.Period ?? 0, 1e-5);
        Assert.Equal(known.Rate is null, verdict.Rate is null);
        Assert.Equal(
            known.Rate ?? 0, verdict.Rate ?? 0, (0.1 * Math.Abs(known.Rate ?? 0)) + (verdict.Regime == Regime.Quasiperiodic ? 1e-3 : 0));
    }

    [Fact]
    public void No_cell_is_left_undecided_beside_a_period_doubling()
    {
        const string Sweep = "[parameters]\np = 1\n[sweep]\np = { from = 2.82, to = 2.84, points = 21 }";
        var map = Solve.Map(Model.Parse(Shorthand.Toml("species; x = -y - z; y = x + 0.2*y; z = 0.2 + z*(x - p)", "1 1 1", Sweep)));

        Assert.All(map, row => Near.Relative(row.Cell <= 12 ? 5.769 : 11.539, row.Verdict.Period, 1e-3));
    }

    // The transient's peak makes z seem scarce, so every extrapolation of the slow spiral overshoots. SciPy finds the focus.
    [Fact]
    public void Extrapolations_that_overshoot_are_not_taken_for_chaos()
    {
        var model = Model.Load(Repository.PathOf("configs/responses/holling4.toml")).WithoutSweep()
            .With("m", 3.8125).With("h1", 0.0125975).With("h2", 0.025975)
            .With("x", 1.3762933870560359).With("y", 160.80837605941656).With("z", 0.0013442428946648722);

        var verdict = Assert.Single(Solve.Map(model)).Verdict;

        Assert.Equal((Regime.Equilibrium, "x+y+z"), (verdict.Regime, verdict.Survivors));
    }

    // The normal form of a Hopf point, with frequency 1.
    private static string Oscillator(double growth, double damping) => FormattableString.Invariant(
        $"x = x*({growth} - {damping}*(x^2 + y^2)) - y; y = y*({growth} - {damping}*(x^2 + y^2)) + x");

    // Each link feeds the next, so the eigenvalues are on the diagonal: -1, -2 and so on.
    private static string Chain(int links) =>
        string.Join("; ", Enumerable.Range(1, links).Select(k => k == 1 ? "x1 = x1*(1 - x1)" : $"x{k} = {k}*(x{k - 1} - x{k})"));

    private static string Links(int links) => string.Join('+', Enumerable.Range(1, links).Select(k => $"x{k}"));
}
