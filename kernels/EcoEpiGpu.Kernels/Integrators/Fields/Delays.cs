using System.Numerics;
using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Integrators.Fields;

/// <summary>What the kernels and the reference path agree on about the history of a field with delays.</summary>
internal static class Delays
{
    /// <summary>The steps that a history holds at first, which nearly always does, and at most.</summary>
    public const int UsualSteps = 256, MostSteps = 8192;

    /// <summary>Of the most, these are kept for steps that are cut short to land somewhere.</summary>
    public const int SpareSteps = 192;

    /// <summary>A past that changes with time gets at least this many steps, besides one to each of its switches.</summary>
    public const double StepsInGivenPast = 128;

    /// <summary>A step that is longer than a lag carries the one before it on, by no more than this many of its lengths.</summary>
    public const double MostExtrapolation = 5;

    /// <summary>
    /// With the past p so carried on, a stage y takes p(t - τ) + w·(y - p(t)) as its delayed state, where w = (1 - τ/h) to this power. The
    /// error of p grows about so, and cancels. One w for all stages keeps the order, and as τ goes to 0 this is the plain method.
    /// </summary>
    public const int OverlapPower = 3;

    /// <summary>
    /// That correction counts as error by this share, which is about the weight of a step's last stages. Under a very short lag it is less.
    /// </summary>
    public const double ExtrapolationWeight = 0.2;

    /// <summary>A lag holds any method's steps near its own length, unless it is this many times longer or shorter than they are.</summary>
    public const double FarFromStep = 10;

    /// <summary>A step that is longer than a lag by this share, or as far short of a breakpoint, is so by rounding.</summary>
    public const double Rounding = 1e-11;

    /// <summary>A jump at the start reappears one derivative higher after each lag. Past this many, no method here can feel it.</summary>
    private const int SmoothAfter = 5;

    /// <summary>Many lags have very many sums. Those beyond this count are left to the error control.</summary>
    private const int MostBreakpoints = 60;

    /// <summary>A warp's histories, of this many states each, must fit in a device's largest buffer.</summary>
    private const int MostStateSteps = 1 << 18;

    /// <summary>The times after the start on which steps must end.</summary>
    public static Expr[] Breakpoints(this VectorField field)
    {
        var used = Traversal.InOrder(field.Charted.Rates.Concat(field.Integrands)).ToHashSet();
        Expr[] lags =
            [.. field.Delayed.Where((_, k) => used.Contains(field.Charted.States[field.Present + k])).Select(d => d.Lag).Distinct()];
        List<Expr> all = [];
        (Expr Time, int Last)[] sums = [(0, 0)];
        for (int terms = 1; terms <= SmoothAfter; terms++)
        {
            sums = [.. sums.SelectMany(sum => lags.Index().Skip(sum.Last).Select(lag => (sum.Time + lag.Item, lag.Index)))];
            if (terms > 1 && all.Count + sums.Length > MostBreakpoints)
                break;
            all.AddRange(sums.Select(sum => sum.Time));
        }

        return [.. all.Distinct()];
    }

    public static int HistoryCapacity(this VectorField field) => Capacity(Math.Max(1, field.Remembered.Length));

    /// <summary>The most steps that a history of that many states holds. A power of two.</summary>
    public static int Capacity(int states) => Math.Min(MostSteps, MostStateSteps / (int)BitOperations.RoundUpToPowerOf2((uint)states));
}
