using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Plots.Page;

/// <summary>
/// Writes a model's graphs as the JavaScript module <c>equations.js</c>. Variables go by index, so no user's text is in it.
/// </summary>
internal static class EquationScript
{
    public static string Of(ModelDynamics dynamics)
    {
        var (field, equations) = (dynamics.Field, dynamics.Model.Equations);
        var (charted, natural) = (field.Charted, field.Natural);
        (string, Expr[])[] inCoordinates = [("y", charted.States), ("t", [charted.Time]), ("p", field.Parameters)];
        (string, Expr[])[] inStates = [("y", natural.States), ("t", [natural.Time]), ("p", field.Parameters)];
        return string.Concat(
            Function("initial", [("p", equations.Axes), ("s", equations.Starts)], dynamics.Ode.Initial),
            Function("rates", inCoordinates, charted.Rates),
            Function("jacobian", inCoordinates, [.. charted.Jacobian.SelectMany(row => row)]),
            Function("drift", inCoordinates, Derivative.Of(charted.Rates, charted.Time)),
            Function("denominators", inCoordinates, field.Denominators),
            Function("naturalRates", inStates, natural.Rates),
            Function("naturalDiagonal", inStates, [.. natural.Jacobian.Select((row, i) => row[i])]),
            Function("pulseTimes", [("p", field.Parameters)], [.. dynamics.Ode.Pulses.SelectMany(one => new[] { one.Every, one.Offset })]),
            Function("lags", [("p", field.Parameters)], [.. field.Delayed.Select(delayed => delayed.Lag)]),
            Function("breakpoints", [("p", field.Parameters)], field.Breakpoints()),
            Function("before", inCoordinates[1..], [.. field.Delayed.Select(delayed => delayed.Before ?? 0)]),
            Functions("jumps", inCoordinates, field.Jumps.Select(jump => jump.After)),
            Functions("jumpEvents", inCoordinates, field.Jumps.Select(jump => jump.Events)));
    }

    /// <summary>A function of arrays that returns an array. An argument called <c>t</c> is a number.</summary>
    public static string Function(string name, (string Name, Expr[] Variables)[] arguments, Expr[] outputs)
    {
        var names = new Dictionary<Expr, string>();
        foreach (var (argument, variables) in arguments)
        {
            foreach (var (i, variable) in variables.Index())
                names[variable] = argument == "t" ? "t" : $"{argument}[{i}]";
        }
        var body = new List<string>();
        foreach (var node in Traversal.InOrder(outputs).Where(node => node.Op != Op.Variable))
        {
            string term = node.IsConstant ? $"({Numbers.Exact(node.Value)})" : $"v{names.Count}";
            if (!node.IsConstant)
                body.Add($"  const {term} = {Apply(node.Op, [.. node.Operands.Select(operand => names[operand])])};\n");
            names[node] = term;
        }
        return $"export function {name}({string.Join(", ", arguments.Select(argument => argument.Name))}) {{\n"
            + $"{string.Concat(body)}  return [{string.Join(", ", outputs.Select(output => names[output]))}];\n}}\n";
    }

    /// <summary>An array of such functions.</summary>
    private static string Functions(string name, (string, Expr[])[] arguments, IEnumerable<Expr[]> outputs)
    {
        (string Name, Expr[] Outputs)[] all = [.. outputs.Select((ofOne, k) => ($"{name}{k}", ofOne))];
        return string.Concat(all.Select(one => Function(one.Name, arguments, one.Outputs)))
            + $"export const {name} = [{string.Join(", ", all.Select(one => one.Name))}];\n";
    }

    // Each is Scalar.Apply in JavaScript.
    private static string Apply(Op op, string[] x) => op switch
    {
        Op.Add => $"{x[0]} + {x[1]}",
        Op.Subtract => $"{x[0]} - {x[1]}",
        Op.Multiply => $"{x[0]} * {x[1]}",
        Op.Divide => $"{x[0]} / {x[1]}",
        Op.Negate => $"-{x[0]}",
        Op.Min => $"{x[0]} < {x[1]} ? {x[0]} : {x[1]}",
        Op.Max => $"{x[0]} > {x[1]} ? {x[0]} : {x[1]}",
        Op.TwoToThe => $"2 ** {x[0]}",
        Op.Exponent => $"Math.max(-1023, Math.floor(Math.log2({x[0]})))",
        Op.Select => $"{x[0]} ? {x[1]} : {x[2]}",
        Op.Less => $"{x[0]} < {x[1]}",
        Op.LessOrEqual => $"{x[0]} <= {x[1]}",
        Op.Equal => $"{x[0]} === {x[1]}",
        Op.And => $"{x[0]} && {x[1]}",
        Op.Or => $"{x[0]} || {x[1]}",
        Op.Not => $"!{x[0]}",
        Op.Population => $"{x[0]} < {Numbers.Exact(Precision.Double.NegligibleLog)} ? 0 : Math.exp({x[0]})",
        Op.Abs or Op.Sqrt or Op.Floor or Op.Exp or Op.Log or Op.Pow or Op.Sin or Op.Cos or Op.Tanh =>
            $"Math.{op.ToString().ToLowerInvariant()}({string.Join(", ", x)})",
        _ => throw new ArgumentOutOfRangeException(nameof(op), op, "The page has no code for this operation."),
    };
}
