using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Sweeps.Scheduling;

namespace EcoEpiGpu.Sweeps;

/// <summary>Fixed steps to a fixed time carry no estimate of their error, so a sample of the cells is run again at half the step.</summary>
internal static class StepCheck
{
    private const int MostCells = 32;

    /// <summary>A final state may change by this share of itself, and by this much smaller one of the largest beside it.</summary>
    private const double Allowed = 1e-2, Negligible = 1e-6;

    /// <summary>What to tell the user, or null if the step will do.</summary>
    public static string? Warning(Model model, CancellationToken cancellation)
    {
        if (model.Solver.Until is null || FinalState.PlainStep(model) is not { } step)
            return null;
        long cells = model.Grid.Cells, count = Math.Min(cells, MostCells);
        long CellAt(long k) => count == cells ? k : k == count - 1 ? cells - 1 : (long)(cells * Structure.Domain.Generic((int)k));
        IReadOnlyList<double>[] Finals(Model which)
        {
            using var compiled = new CompiledModel(which, new SweepOptions { Device = "cpu", Threads = 1 });
            return [.. compiled.Compute(count, CellAt, cancellation).SelectMany(rows => rows).Select(row => row.Verdict.Mean)];
        }

        var half = model.File.Solver.Find("step")! with { Value = new(Numbers.Exact(step / 2), model.File.Whole) };
        var (coarse, fine) = (Finals(model), Finals(new Model(model.File with { Solver = model.File.Solver.With([half]) })));
        var changes = coarse.Zip(fine).Where(pair => pair.First.Count > 0 && pair.Second.Count > 0).Select(pair =>
        {
            double floor = Negligible * pair.Second.Max(Math.Abs);
            return pair.First.Zip(pair.Second).Select((x, i) => (State: i, Coarse: x.First, Fine: x.Second,
                Share: Math.Abs(x.First - x.Second) / (Math.Abs(x.Second) + (floor / Allowed)))).MaxBy(change => change.Share);
        }).Where(change => change.Share > Allowed).ToArray();
        if (changes is [])
            return null;
        var worst = changes.MaxBy(change => change.Share);
        return $"the RK4 step of {Numbers.Exact(step)} is too long, unless the model is chaotic: at half of it, {changes.Length} of "
            + $"{coarse.Length} runs end elsewhere, one with {Columns.Final(model.States[worst.State])} = {Numbers.Rounded(worst.Fine)} "
            + $"in place of {Numbers.Rounded(worst.Coarse)}. Shorten step, or use method = \"dopri5\".";
    }
}
