using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Models;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Trajectories;

/// <summary>
/// How one trajectory moves on the host, as a kernel's <see cref="Kernels.Integrators.Motions.Motion"/> does. This base is a plain flow,
/// which keeps nothing but its present point. The others are <see cref="Generations"/> and a <see cref="ScalarHistory"/>.
/// </summary>
internal class ScalarMotion
{
    public static ScalarMotion Plain { get; } = new();

    /// <summary>Whether it has no room for another step.</summary>
    public virtual bool IsFull => false;

    /// <summary>Whether steps must come with their polynomials.</summary>
    public virtual bool KeepsSteps => false;

    public static ScalarMotion Of(ModelDynamics dynamics, IntegrationInterval start) =>
        dynamics.Model.Kind.Has(Feature.Generations) ? new Generations(dynamics)
        : dynamics.Field.HasDelays ? new ScalarHistory(dynamics, start)
        : Plain;

    public virtual Task<IntervalEnd> Advance(IFlow flow, IntegrationInterval interval) => flow.Advance(interval, this);

    /// <summary>Takes up an interval from those coordinates and any tangent, and completes their slopes.</summary>
    public virtual void Begin(double[] y, double[] slope)
    {
    }

    /// <summary>A step, cut short wherever it must end.</summary>
    public virtual double Limit(double h) => h;

    /// <summary>Writes what else the rates need into a stage that lies that share of the way through a step of length h.</summary>
    public virtual double[] Complete(double[] y, double share, double h) => y;

    /// <summary>Likewise for the slopes and the errors at the end of a step.</summary>
    public virtual void CompleteEnd(double[] y, double[] slope, double[] error, double h)
    {
    }

    /// <summary>Makes a Jacobian by rows, and then the derivatives by time, those of the rates of completed stages.</summary>
    public virtual void CompleteDerivatives(double[] derivatives, double[] y, double h)
    {
    }

    /// <summary>Takes note of a step that has been accepted, as the coefficients of each power of the share that has gone.</summary>
    public virtual void Add(double[][] polynomials, double h)
    {
    }

    /// <summary>Takes note of a jump.</summary>
    public virtual void Interrupt()
    {
    }

    /// <summary>Follows a tangent that has been multiplied by a factor.</summary>
    public virtual void ScaleTangent(double factor)
    {
    }
}
