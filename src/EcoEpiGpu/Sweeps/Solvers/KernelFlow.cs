using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Integrators.Runs;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Reference.Integrators;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Sweeps.Solvers;

/// <summary>
/// Gathers the waiting intervals and runs those that need the same kernel as one batch. Jobs resume on the calling thread, which
/// must have no synchronization context.
/// </summary>
internal sealed class KernelFlow(Func<IntegrationInterval, IntervalProgram> programFor, Runners runners) : IFlow
{
    /// <summary>Enough to keep the lanes full; each job keeps a history of returns, so more would only take memory.</summary>
    private const int JobsAtOnce = 96;

    private List<Request> waiting = [];

    /// <summary>The fastest flow that can serve. A kernel keeps no history from one interval to the next.</summary>
    public static IFlow For(ModelDynamics dynamics, Runners runners) =>
        dynamics.Programs.Resumes ? new KernelFlow(dynamics.Programs.For, runners) : new ScalarFlow(dynamics);

    public Task<IntervalEnd> Advance(IntegrationInterval interval, ScalarMotion motion)
    {
        if (motion.KeepsSteps)
            throw new ArgumentException("It needs the reference path's flow.", nameof(motion));
        waiting.Add(new Request(interval));
        return waiting[^1].Task;
    }

    public T[] RunAll<T>(int count, Func<int, Task<T>> job, CancellationToken cancellation)
    {
        var jobs = new List<Task<T>>(count);
        waiting = [];
        while (jobs.Count < count || waiting.Count > 0)
        {
            while (jobs.Count < count && waiting.Count < JobsAtOnce)
                jobs.Add(job(jobs.Count));
            var batch = waiting;
            waiting = [];
            foreach (var alike in batch.GroupBy(request => programFor(request.IntegrationInterval)))
                Run(alike.Key, [.. alike], cancellation);
        }
        return [.. jobs.Select(finished => finished.GetAwaiter().GetResult())];
    }

    private void Run(IntervalProgram program, Request[] requests, CancellationToken cancellation) => runners.Run(
        program.Program,
        requests.Length,
        (k, row) => program.Write(row, requests[k].IntegrationInterval),
        (k, row) => requests[k].SetResult(program.Read(row)),
        cancellation);

    private sealed class Request(IntegrationInterval interval) : TaskCompletionSource<IntervalEnd>
    {
        public IntegrationInterval IntegrationInterval => interval;
    }
}
