using EcoEpiGpu.Models;
using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Analysis.Simulation;

/// <summary>Gathers the delayed states that a model's outputs need: for each row, a state as it was one lag sooner.</summary>
internal sealed class Recall
{
    private readonly Delay[] delays;
    private readonly Func<int, double> timeOf;
    private readonly PriorityQueue<(int Delay, int Row), double> wanted = new();

    /// <param name="model">With no sweep.</param>
    /// <param name="start">Of each state.</param>
    /// <param name="rows">How many there are.</param>
    /// <param name="timeOf">Each row.</param>
    public Recall(Model model, double[] start, int rows, Func<int, double> timeOf)
    {
        (delays, this.timeOf) = (model.Equations.OutputDelays, timeOf);
        Values = Array.ConvertAll(delays, _ => Enumerable.Repeat(double.NaN, rows).ToArray());
        foreach (var (k, delay) in delays.Index())
        {
            var past = new Tape([Equations.Time], [model.Equations.History[delay.State] ?? start[delay.State]]);
            for (int row = 0; row < rows; row++)
            {
                if (timeOf(row) - delay.Lag.Value is var time && time < 0)
                    Values[k][row] = past.Evaluate([time])[0];
                else
                    wanted.Enqueue((k, row), time);
            }
        }
    }

    /// <summary>For each of the <see cref="Equations.OutputDelays"/>, its value in each row.</summary>
    public double[][] Values { get; }

    /// <summary>The earliest time whose state is still wanted.</summary>
    public double Next => wanted.TryPeek(out _, out double time) ? time : double.PositiveInfinity;

    public double TimeOf(int row) => timeOf(row);

    /// <summary>The state at the <see cref="Next"/> time.</summary>
    public void Take(double[] state)
    {
        var (k, row) = wanted.Dequeue();
        Values[k][row] = state[delays[k].State];
    }
}
