namespace EcoEpiGpu.Analysis.Simulation;

/// <summary>One trajectory of a <see cref="TrajectoryTable"/>.</summary>
/// <param name="Key">Which.</param>
/// <param name="Times">When it was sampled.</param>
/// <param name="Values">For each state, and then each output, its value at each time.</param>
/// <param name="Stopped">As in <see cref="Trajectory.Stopped"/>.</param>
/// <param name="Jumps">As in <see cref="Trajectory.Jumps"/>.</param>
internal sealed record TimeSeries(RunKey Key, double[] Times, double[][] Values, string? Stopped, PulseJump[]? Jumps)
{
    /// <summary>
    /// With two more rows for each jump, which share its time. <paramref name="outputs"/> gives those of a time and a state.
    /// </summary>
    public TimeSeries ThroughJumps(Func<double, double[], double[]> outputs)
    {
        if (Jumps is not [_, ..])
            return this;
        var rows = Times.Select((time, row) => (Time: time, All: Array.ConvertAll(Values, values => values[row])));

        // The sort is stable, which keeps the two ends of a jump in order.
        var all = Jumps.SelectMany(jump => new[] { jump.Before, jump.After }, (jump, state) =>
            (jump.Time, All: (double[])[.. state, .. outputs(jump.Time, state)]))
            .Concat(rows.ExceptBy(Jumps.Select(jump => jump.Time), row => row.Time)).OrderBy(row => row.Time).ToArray();
        return this with
        {
            Times = [.. all.Select(row => row.Time)],
            Values = [.. Values.Select((_, i) => all.Select(row => row.All[i]).ToArray())],
            Jumps = []
        };
    }
}
