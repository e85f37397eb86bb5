using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Plots.Page;

/// <summary>Writes graphs as JavaScript functions. Variables go by index, so no user's text is in them.</summary>
internal static class JavaScript
{
    /// <summary>What the functions call: <see cref="Threefry.Uniform(double, double, double, int)"/>.</summary>
    public static string Prelude { get; } = $$"""
        function uniform(key, first, second, word) {
          const words = new BigUint64Array(new Float64Array([first, second, key, 0, 0]).buffer);
          words[4] = words[2] ^ {{Threefry.Parity}}n;
          words[0] += words[2];
          for (let round = 1; round <= {{Threefry.Rounds}}; round++) {
            const left = BigInt([{{string.Join(", ", Threefry.Rotations)}}][(round - 1) % {{Threefry.Rotations.Length}}]);
            const s = round / {{Threefry.RoundsPerKey}};
            words[0] += words[1];
            words[1] = ((words[1] << left) | (words[1] >> (64n - left))) ^ words[0];
            if (!Number.isInteger(s)) continue;
            words[0] += words[2 + (s % 3)];
            words[1] += words[2 + ((s + 1) % 3)] + BigInt(s);
          }
          return Number(words[word] >> 12n) * 2 ** -52;
        }

        """;

    /// <summary>A function of arrays that returns an array. An argument called <c>t</c> is a number.</summary>
    public static string Function((string Name, Expr[] Variables)[] arguments, Expr[] outputs)
    {
        var names = arguments.SelectMany(argument => argument.Variables.Select((variable, i) =>
            (variable, argument.Name == "t" ? "t" : $"{argument.Name}[{i}]"))).ToDictionary();
        return $"({string.Join(", ", arguments.Select(argument => argument.Name))}) => {{\n{Body(outputs, names)}"
            + $"return [{string.Join(", ", outputs.Select(output => names[output]))}];\n}}";
    }

    /// <summary>A function that carries out a phase once, on an array of the slots.</summary>
    public static string Function(Phase phase, Slots slots)
    {
        (Expr Slot, Expr Value)[] assigned = [.. phase.Assignments];
        Expr[] values = [.. assigned.Select(one => one.Value)], read = [.. Traversal.InOrder(values).Where(node => node.Op == Op.Variable)];
        var names = read.ToDictionary(slot => slot, slot => $"s{slots[slot]}");
        return $"(s) => {{\n{string.Concat(read.Select(slot => $"const {names[slot]} = s[{slots[slot]}];\n"))}{Body(values, names)}"
            + $"{string.Concat(assigned.Select(one => $"s[{slots[one.Slot]}] = {names[one.Value]};\n"))}}}";
    }

    // Adds the name of each node to those of the variables.
    private static string Body(Expr[] outputs, Dictionary<Expr, string> names)
    {
        var body = new List<string>();
        foreach (var node in Traversal.InOrder(outputs).Where(node => node.Op != Op.Variable))
        {
            names[node] = node.IsConstant ? $"({Numbers.Exact(node.Value)})" : $"v{names.Count}";
            if (!node.IsConstant)
                body.Add($"const {names[node]} = {Apply(node.Op, [.. node.Operands.Select(operand => names[operand])])};\n");
        }
        return string.Concat(body);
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
        Op.RoughInverse => $"(power => Math.sign({x[0]}) * (1.5 - Math.abs({x[0]}) / power / 2) / power)"
            + $"(2 ** Math.floor(Math.log2(Math.abs({x[0]}))))",
        Op.Exponent => $"Math.max(-1023, Math.floor(Math.log2({x[0]})))",
        Op.Select => $"{x[0]} ? {x[1]} : {x[2]}",
        Op.Less => $"{x[0]} < {x[1]}",
        Op.LessOrEqual => $"{x[0]} <= {x[1]}",
        Op.Equal => $"{x[0]} === {x[1]}",
        Op.And => $"{x[0]} && {x[1]}",
        Op.Or => $"{x[0]} || {x[1]}",
        Op.Not => $"!{x[0]}",
        Op.Random or Op.SecondRandom => $"uniform({string.Join(", ", x)}, {(op == Op.Random ? 0 : 1)})",
        Op.Population => $"{x[0]} < {Numbers.Exact(Precision.Double.NegligibleLog)} ? 0 : Math.exp({x[0]})",
        Op.Abs or Op.Sqrt or Op.Floor or Op.Exp or Op.Log or Op.Pow or Op.Sin or Op.Cos or Op.Tanh =>
            $"Math.{op.ToString().ToLowerInvariant()}({string.Join(", ", x)})",
        _ => throw new ArgumentOutOfRangeException(nameof(op), op, "The page has no code for this operation."),
    };
}
