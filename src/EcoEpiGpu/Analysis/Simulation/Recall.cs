using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Analysis.Simulation;

/// <summary>Gathers the delayed states that a model's outputs need: for each row, a state as it was one lag sooner.</summary>
internal sealed class Recall
{
    private readonly Delay[] delays;
    private readonly PriorityQueue<(int Delay, int Row), double> wanted = new();

    public Recall(Model model, Origin origin, double[] times)
    {
        var equations = model.Equations;
        delays = equations.OutputDelays;
        Values = Array.ConvertAll(delays, _ => Array.ConvertAll(times, _ => double.NaN));
        foreach (var (k, delay) in delays.Index())
        {
            var past = new Tape([Equations.Time, .. equations.Axes], [equations.History[delay.State] ?? origin.Start[delay.State]]);
            double lag = new Tape(equations.Axes, [delay.Lag]).Evaluate(origin.Point)[0];
            foreach (var (row, time) in times.Index())
            {
                if (time < lag)
                    Values[k][row] = past.Evaluate([time - lag, .. origin.Point])[0];
                else
                    wanted.Enqueue((k, row), time - lag);
            }
        }
    }

    /// <summary>For each of the <see cref="Equations.OutputDelays"/>, its value in each row.</summary>
    public double[][] Values { get; }

    /// <summary>The earliest time whose state is still wanted.</summary>
    public double Next => wanted.TryPeek(out _, out double time) ? time : double.PositiveInfinity;

    /// <summary>The state at the <see cref="Next"/> time.</summary>
    public void Take(double[] state)
    {
        var (k, row) = wanted.Dequeue();
        Values[k][row] = state[delays[k].State];
    }
}
