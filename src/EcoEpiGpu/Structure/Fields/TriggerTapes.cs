using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;

namespace EcoEpiGpu.Structure.Fields;

/// <summary>A <see cref="Trigger"/> at one point of a trajectory.</summary>
/// <param name="Holds">Whether its condition does.</param>
/// <param name="Height">Above its surface.</param>
/// <param name="Speed">The rate of that.</param>
/// <param name="Bend">And the rate of the speed.</param>
/// <param name="Size">As <see cref="Trigger.Size"/>.</param>
/// <param name="Scale">What the height changes by if each state does by its own size.</param>
/// <param name="Gradient">Of the height, by the coordinates.</param>
internal sealed record TriggerReading(bool Holds, double Height, double Speed, double Bend, double Size, double Scale, double[] Gradient)
{
    public bool IsBeside => Math.Abs(Height) < Trigger.Graze * Scale;

    public bool IsOnSurface => Math.Abs(Height) <= (Trigger.Graze * Scale) + (Trigger.Rounding * Size);
}

/// <summary>A field's triggers, for the host to evaluate. Safe to share.</summary>
internal sealed class TriggerTapes(VectorField field)
{
    private const int Numbers = 5;

    private readonly int count = field.Triggers.Length;

    private readonly Lazy<Tape> readings = new(() => new([.. field.Charted.States, field.Charted.Time, .. field.Parameters], [
        .. field.Triggers.SelectMany(IEnumerable<Expr> (trigger) =>
        [
            Functions.Select(trigger.Condition, 1, 0), trigger.Height, field.Charted.RateOf(trigger.Height),
            field.Charted.RateOf(field.Charted.RateOf(trigger.Height)), trigger.Size, .. trigger.Gradient,
        ])]));

    private readonly Lazy<Tape> comparisons =
        new(() => new([.. field.Natural.States, field.Natural.Time, .. field.Parameters], field.Comparisons));

    public TriggerReading[] At(double[] y, double time, double[] parameters, double[] peak)
    {
        double SizeOf(int i) => field.Kinds[i] == StateKind.Logarithmic ? 1
            : Math.Max(Math.Abs(y[i]), field.IsSpecies(i) ? 0 : Thresholds.FreeFloor * peak[i]);
        TriggerReading Read(double[] all) => new(
            all[0] != 0, all[1], all[2], all[3], all[4], all[Numbers..].Select((slope, i) => Math.Abs(slope) * SizeOf(i)).Sum(),
                all[Numbers..]);
        return count == 0 ? []
            : [.. readings.Value.Evaluate([.. y[..field.Size], time, .. parameters]).Chunk(Numbers + field.Size).Select(Read)];
    }

    /// <summary>Whether no threshold lies between two points, given as the states' own values.</summary>
    public bool AreOnOneSide(double[] one, double[] other, double time, double[] parameters) => count == 0
        || comparisons.Value.Evaluate([.. one, time, .. parameters])
            .SequenceEqual(comparisons.Value.Evaluate([.. other, time, .. parameters]));
}
