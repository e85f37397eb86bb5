using EcoEpiGpu.Models;
using EcoEpiGpu.Sweeps;
using EcoEpiGpu.Tests.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Tests.Gpu;

[Collection(SimulatedCuda.Collection)]
public class KernelVerdictTests
{
    private const string Chaos = "chaos";

    // Each rate is in closed form, but for Lorenz's published exponent.
    private static readonly Dictionary<string, (string Equations, string Start, string Label, double? Period, double Rate)> Known = new()
    {
        ["seasons"] = ("x = x*(0.5 + sin(t) - x)", "1", "limit-cycle x", 2 * Math.PI, -0.5),
        ["pulses"] = ("x = if(mod(t, 2) < 0.01, 100, 0) - 0.3*x", "1", "limit-cycle x", 2, -0.3),
        ["a loser under seasons"] = ("S = 0.2 - 0.2*S - S*I; I = (1 + sin(t)/2)*S*I - 2*I", "0.5 0.1", "equilibrium S", null, -0.2),
        ["a conserved total"] = ("S = I - 2*S*I; I = 2*S*I - I", "0.9 0.1", "equilibrium S+I", null, 0),
        ["stiff"] = ("x = 0.001*x*(1 - y); y = 1000*(x - y)", "0.1 0.1", "equilibrium x+y", null, -0.001),
        [Chaos] = ("species; x = 10*(y - x); y = x*(28 - z) - y; z = x*y - 8/3*z", "1 1 1", "chaos ", null, 0.9056),
    };

    /// <summary>The PTX interpreter would take minutes over chaos.</summary>
    public static TheoryData<string, string> OnDevices
    {
        get
        {
            var pairs = Cases.Pairs(Known.Keys.Except([Chaos]), ["cpu", "pocl", "ptx"]);
            pairs.Add(Chaos, "cpu");
            pairs.Add(Chaos, "pocl");
            return pairs;
        }
    }

    [SkippableTheory]
    [MemberData(nameof(OnDevices))]
    public async Task The_kernels_decide_without_an_inquiry(string name, string deviceName)
    {
        var known = Known[name];
        var model = Model.Parse(Shorthand.Toml(known.Equations, known.Start));
        var device = TestDevices.Named(deviceName);
        using var engine = new Engine(model, [device], new());
        using var solver = (CellSolver)engine.CreateSolver(device);

        var verdict = (await Task.Run(() => solver.Solve([new Origin([], model.InitialAt([]))], CancellationToken.None)))[0];

        Assert.Equal((known.Label, 0), ($"{verdict.Regime.Name()} {verdict.Survivors}", solver.Inquiries));
        Assert.Equal(known.Period ?? 0, verdict.Period ?? 0, 9);
        Near.Relative(known.Rate, verdict.Rate, 0.1);
    }

    [Fact]
    public void No_cell_is_left_undecided_beside_a_period_doubling()
    {
        const string Sweep = "[parameters]\np = 1\n[sweep]\np = { from = 2.82, to = 2.84, points = 21 }";
        var map = Solve.Map(Model.Parse(Shorthand.Toml("species; x = -y - z; y = x + 0.2*y; z = 0.2 + z*(x - p)", "1 1 1", Sweep)));

        Assert.All(map, row => Near.Relative(row.Cell <= 12 ? 5.769 : 11.539, row.Verdict.Period, 1e-3));
    }
}
