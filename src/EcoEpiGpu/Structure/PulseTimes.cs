using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;

namespace EcoEpiGpu.Structure;

/// <summary>When a pulse comes, in one cell. A state is what the pulse left at the very moment of it.</summary>
/// <param name="First">The first time after 0.</param>
/// <param name="Every">The time between two.</param>
internal readonly record struct PulseTimes(double First, double Every)
{
    /// <summary>Two times within this share of each other are one. It covers the rounding of sums, and the sliver of a switch.</summary>
    private const double Coincident = 1e-11;

    /// <summary>Those of a pulse at offset + every, offset + 2·every and so on, with time counted from the epoch.</summary>
    public static PulseTimes Of(double every, double offset, double epoch) =>
        new(new PulseTimes(offset + every, every).After(epoch) - epoch, every);

    /// <summary>The same first time from an epoch of 0, as a formula.</summary>
    public static Expr FirstOf(Expr every, Expr offset) =>
        offset + (every * Functions.Max(1, Functions.Floor(Coincident - (offset / every)) + 1));

    /// <summary>The first that is still to come at that time.</summary>
    public double After(double time) => First + (Every * Math.Max(0, Math.Floor((time + Margin(time) - First) / Every) + 1));

    /// <summary>That, or else the end of a stretch of time if the pulse is no sooner.</summary>
    public double Until(double time, double end) => After(time) is var pulse && pulse < end - Margin(pulse) ? pulse : end;

    /// <summary>A moment at which the pulse of that time is still to come.</summary>
    public double JustBefore(double time) => time - (Jump.JustBefore * (time + Every));

    private double Margin(double time) => Coincident * (time + Every);
}
