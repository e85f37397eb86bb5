using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Integrators;

/// <summary>Equations evaluated one number at a time, with the runtime's own exp, log and sin.</summary>
internal sealed class ScalarSystem(ModelDynamics dynamics, OdeSystem system)
{
    private readonly Tape rates = dynamics.TapeOf(system, system.Rates);

    private readonly Lazy<Tape> derivatives = new(() =>
        dynamics.TapeOf(system, [.. system.Jacobian.SelectMany(row => row), .. Derivative.Of(system.Rates, system.Time)]));

    public double[] Rates(double[] y, double t, double[] parameters) => Evaluate(rates, y, t, parameters);

    /// <summary>The Jacobian, row by row, and then the rates' derivatives by time.</summary>
    public double[] Derivatives(double[] y, double t, double[] parameters) => Evaluate(derivatives.Value, y, t, parameters);

    private static double[] Evaluate(Tape tape, double[] y, double t, double[] parameters)
    {
        Span<double> inputs = stackalloc double[y.Length + 1 + parameters.Length];
        y.CopyTo(inputs);
        inputs[y.Length] = t;
        parameters.CopyTo(inputs[(y.Length + 1)..]);
        return tape.Evaluate(inputs);
    }
}
