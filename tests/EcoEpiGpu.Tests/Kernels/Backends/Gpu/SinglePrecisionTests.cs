using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu;

[Collection(SimulatedCuda.Collection)]
public class SinglePrecisionTests
{
    [SkippableTheory]
    [InlineData("cpu")]
    [InlineData("ptx")]
    public void Time_advances_by_steps_far_below_its_last_digit(string device)
    {
        // Near 2^30, single precision counts in 128s.
        const double Start = 1 << 30, Steps = 4096;
        var field = Model.Parse("species = []\n[equations]\nx = \"0.001\"\n[initial]\nx = 1").Presumptions.Common.Field;
        var slots = new Slots();
        var orbit = new Orbit(slots, field, Precision.Single);
        var flow = new Flow(orbit, Method.DormandPrince);
        var program = new KernelProgram(
            slots,
            [flow.Begin(new()), flow.Advance(new(), 16, Status.Returned, Status.OutOfTime)],
            [.. orbit.Y, .. orbit.Peak, orbit.Time, orbit.Step, orbit.MaxStep, orbit.Tolerance, orbit.EndTime, orbit.StepLimit],
            [orbit.Time],
            Precision.Single);

        Assert.Equal([Start + Steps], TestDevices.Named(device).Run(program, [1, 1, Start, 1, 1, 1e-4, 2 * Start, Steps]));
    }

    [Theory]
    [InlineData(1e5)]
    [InlineData(2e5)]
    public void Fixed_steps_reach_the_end_of_a_long_run(double until)
    {
        // Ten and twenty million steps: single precision can count the first but not the second.
        var model = Model.Parse(FormattableString.Invariant($"""
            [equations]
            x = "if(t > {until - 10}, 1, 0)"
            [initial]
            x = 0
            [solver]
            method = "rk4"
            step = 0.01
            until = {until}
            """));

        Near.Relative(10, Assert.Single(Solve.Map(model, new() { Device = "cpu", SinglePrecision = true })).Verdict.Mean[0], 1e-2);
    }

    [SkippableFact]
    [Trait("Tier", "Slow")]
    public void The_herd_cases_get_their_known_labels_from_the_executed_ptx()
    {
        KnownCase[] cases = [.. KnownCase.All.Where(known => known.Model == "herd")];
        var model = cases[0].Parameters.Keys.Aggregate(
            Model.Load("herd"), (swept, name) => swept.With(Axis.Values(name, cases.Select(known => known.Parameters[name]).Distinct())));
        Origin[] origins = [.. cases.Select(known => new Origin([.. model.Axes.Select(axis => known.Parameters[axis.Name])], known.Start))];

        var found = Solve.Origins(model, origins, TestDevices.Ptx(), single: true);

        Assert.Equal(
            cases.Select(known => (known.Regime, string.Join('+', known.Survivors))),
            found.Select(verdict => (verdict.Regime.Name(), verdict.Survivors)));
    }
}
