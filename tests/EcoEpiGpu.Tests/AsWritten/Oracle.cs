using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Tests.AsWritten;

/// <summary>Plain RK4 on the parsed text. It shares the parser with the engine, and nothing else.</summary>
internal sealed class Oracle
{
    private readonly GeneratedModel model;
    private readonly Func<double[], double, double>[] rates, pulse;
    private readonly Func<double[], double, double> when;
    private readonly List<double[]> past = [];
    private double step;

    public Oracle(GeneratedModel model)
    {
        this.model = model;
        Func<double[], double, double> Read(string text) => Compile(Parser.Parse(text, null));
        (rates, pulse) = ([.. model.Rates.Select(Read)], [.. model.Pulse.Select(Read)]);
        when = Read(model.When ?? "0");
    }

    /// <summary>How many times the condition set off the pulse in the last run.</summary>
    public int Resets { get; private set; }

    /// <summary>The state at that time, once halving the step no longer changes it. Null if that takes too many steps.</summary>
    public double[] Final(double until, int mostSteps)
    {
        if (model.IsDiscrete)
            return Enumerable.Range(0, (int)until).Aggregate(model.Start, (x, t) => Apply(rates, x, t));
        double[] coarse = Run(until, 1.0 / 16);
        for (double h = 1.0 / 32; until / h <= mostSteps; h /= 2)
        {
            double[] fine = Run(until, h);

            // No generated state goes below zero, unless a step is too long.
            if (fine.Min() > -1e-10 && fine.Zip(coarse).All(x => Math.Abs(x.First - x.Second) <= (1e-5 * Math.Abs(x.First)) + 1e-10))
                return fine;
            coarse = fine;
        }
        return null;
    }

    public double[] Change(double[] x, double t) =>
        model.IsDiscrete ? [.. Apply(rates, x, t).Zip(x, (next, now) => next - now)] : Apply(rates, x, t);

    private static double[] Apply(Func<double[], double, double>[] formulas, double[] x, double t) =>
        Array.ConvertAll(formulas, f => f(x, t));

    private static double[] Plus(double[] x, double h, double[] slope)
    {
        double[] sum = new double[x.Length];
        for (int i = 0; i < x.Length; i++)
            sum[i] = x[i] + (h * slope[i]);
        return sum;
    }

    // Switches, timed pulses and lags fall on the ends of steps.
    private double[] Run(double until, double h)
    {
        (step, Resets, double[] x) = (h, 0, model.Start);
        past.Clear();
        for (double t = 0; t < until; t += h)
        {
            past.Add(x);
            x = Through(x, t, h);
            x = pulse.Length > 0 && model.When is null && (t + h) % GeneratedModel.Every == 0 ? Apply(pulse, x, t + h) : x;
        }
        return x;
    }

    // A step in which the condition becomes true is cut there, by bisection.
    private double[] Through(double[] x, double t, double h)
    {
        double[] next = Step(x, t, h);
        if (when(x, t) != 0 || when(next, t) == 0)
            return next;
        var (low, high) = (0.0, h);
        for (int k = 0; k < 40; k++)
            (low, high) = when(Step(x, t, (low + high) / 2), t) != 0 ? (low, (low + high) / 2) : ((low + high) / 2, high);
        Resets++;
        return Through(Apply(pulse, Step(x, t, high), t), t + high, h - high);
    }

    // Its own times stay just inside it.
    private double[] Step(double[] x, double t, double h)
    {
        double[] a = Apply(rates, x, t + 1e-11), b = Apply(rates, Plus(x, h / 2, a), t + (h / 2));
        double[] c = Apply(rates, Plus(x, h / 2, b), t + (h / 2)), d = Apply(rates, Plus(x, h, c), t + h - 1e-11);
        return Plus(Plus(Plus(Plus(x, h / 6, a), h / 3, b), h / 3, c), h / 6, d);
    }

    private double[] Past(double t)
    {
        double place = Math.Max(0, t / step);
        int k = Math.Min((int)place, past.Count - 1);
        return Plus(past[k], place - k, Plus(past[Math.Min(k + 1, past.Count - 1)], -1, past[k]));
    }

    private Func<double[], double, double> Compile(Syntax syntax)
    {
        var (name, parts) = syntax switch
        {
            Syntax.Unary unary => ($"unary {unary.Operator}", [unary.Operand]),
            Syntax.Binary binary => (binary.Operator, [binary.Left, binary.Right]),
            Syntax.Call call => (call.Function, call.Arguments),
            _ => ("", []),
        };
        Func<double[], double, double> Part(int k) => k < parts.Count ? Compile(parts[k]) : null;
        var (a, b, c) = (Part(0), Part(1), Part(2));
        return (syntax, name) switch
        {
            (Syntax.Number { Value: var value }, _) => (_, _) => value,
            (Syntax.Name { Text: "t" }, _) => (_, t) => t,
            (Syntax.Name state, _) when Array.IndexOf(model.States, state.Text) is var i => (x, _) => x[i],
            (_, "unary -") => (x, t) => -a(x, t),
            (_, "+") => (x, t) => a(x, t) + b(x, t),
            (_, "-") => (x, t) => a(x, t) - b(x, t),
            (_, "*") => (x, t) => a(x, t) * b(x, t),
            (_, "/") => (x, t) => a(x, t) / b(x, t),
            (_, "^") => (x, t) => Math.Pow(a(x, t), b(x, t)),
            (_, ">") => (x, t) => a(x, t) > b(x, t) ? 1 : 0,
            (_, "if") => (x, t) => a(x, t) != 0 ? b(x, t) : c(x, t),
            (_, "min") => (x, t) => Math.Min(a(x, t), b(x, t)),
            (_, "max") => (x, t) => Math.Max(a(x, t), b(x, t)),
            (_, "mod") => (x, t) => a(x, t) % b(x, t),
            (_, "delay") => (x, t) => a(Past(t - b(x, t)), t),
            _ when typeof(Math).GetMethod(char.ToUpperInvariant(name[0]) + name[1..], [typeof(double)]).CreateDelegate<Func<double,
                double>>() is var f =>
                (x, t) => f(a(x, t)),
            _ => throw new NotSupportedException(name),
        };
    }
}
