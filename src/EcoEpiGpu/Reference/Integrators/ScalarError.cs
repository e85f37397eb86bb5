using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;

namespace EcoEpiGpu.Reference.Integrators;

/// <summary>
/// A step's worst error, relative to each state, in units of what is allowed. Taking the worst makes it stricter than the kernels.
/// </summary>
internal sealed class ScalarError(VectorField field, IntegrationInterval interval, double[] peak)
{
    /// <summary>NaN if any component is.</summary>
    public double Of(double[] y, double[] slope, ScalarStep step, int stepsTaken)
    {
        bool isFixed = interval.Method == Method.RungeKutta4;
        double worst = 0, tangentError = 0, tangentSize = VectorField.Trace;
        for (int i = 0; i < field.Size; i++)
        {
            double scale = isFixed ? FixedScale(i, y[i], slope[i], step.Y[i], stepsTaken) : Scale(i, y[i], step.Y[i]);
            worst = Math.Max(worst, Math.Abs(step.Error[i]) / scale);
            if (y.Length == field.Size)
                continue;
            double typicalSize = field.Kinds[i] == StateKind.Logarithmic || peak[i] == 0 ? 1 : peak[i];
            tangentError = Math.Max(tangentError, Math.Abs(step.Error[field.Size + i]) / typicalSize);
            tangentSize = Math.Max(tangentSize, Math.Abs(step.Y[field.Size + i]) / typicalSize);
        }
        double allowed = isFixed ? Thresholds.FixedStepError : interval.Tolerance;
        return Math.Max(worst, tangentError / (Thresholds.TangentSlack * tangentSize)) / allowed;
    }

    /// <summary>Whether the step is longer than the fastest mode's time scale.</summary>
    public bool IsStiff(double[] y, ScalarStep step, double h)
    {
        if (step.TwinY is not { } twin || step.TwinSlope is not { } twinSlope)
            return false;
        double apart = 0, parting = 0;
        for (int i = 0; i < field.Present; i++)
        {
            double scale = Scale(i, y[i], step.Y[i]);
            apart = Math.Max(apart, Math.Abs(step.Y[i] - twin[i]) / scale);
            parting = Math.Max(parting, Math.Abs(step.Slope[i] - twinSlope[i]) / scale);
        }
        return h * parting > apart;
    }

    private double Scale(int i, double before, double after)
    {
        if (field.Kinds[i] == StateKind.Logarithmic)
            return 1 + (Thresholds.SlackPerDepth * Math.Max(peak[i] - before, 0));
        if (peak[i] == 0)
        {
            double borrowed = field.MayBeginLate
                ? peak.Select((y, j) => field.Kinds[j] == StateKind.Logarithmic ? Math.Exp(y) : y).Max() : 0;
            return borrowed > 0 ? Math.Max(Math.Abs(after), Thresholds.FreeFloor * borrowed) : double.PositiveInfinity;
        }

        bool mayBeAtZero = field.Kinds[i] == StateKind.Free || Math.Abs(after) > Thresholds.SuddenGrowth * before;
        double floor = Math.Max(mayBeAtZero ? Thresholds.FreeFloor * peak[i] : 0, Thresholds.TraceMargin * VectorField.Trace);
        return Math.Max(floor, Math.Max(Math.Abs(before), Math.Abs(after)));
    }

    private double FixedScale(int i, double before, double slope, double after, int stepsTaken)
    {
        if (field.Kinds[i] == StateKind.Logarithmic)
            return Scale(i, before, after);
        double size = Math.Max(Math.Abs(after), peak[i]);
        bool warmingUp = stepsTaken < Thresholds.FixedWarmUp && size > peak[i];
        bool collapsing = field.IsSpecies(i) && before < Thresholds.FixedCollapse * size && before + (2 * interval.MaxStep * slope) <= 0;
        return size == 0 || warmingUp || collapsing ? double.PositiveInfinity : size;
    }
}
