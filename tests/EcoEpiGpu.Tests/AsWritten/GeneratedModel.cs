using System.Globalization;

namespace EcoEpiGpu.Tests.AsWritten;

/// <summary>A model made at random from the terms that ecologists write.</summary>
/// <param name="States">Their names.</param>
/// <param name="Rates">The text of each equation.</param>
/// <param name="Start">Of each state.</param>
/// <param name="Pulse">What a pulse leaves of each state; empty if there is none.</param>
/// <param name="IsDiscrete">Whether the equations give the next generation.</param>
internal sealed record GeneratedModel(string[] States, string[] Rates, double[] Start, string[] Pulse, bool IsDiscrete)
{
    public const double Every = 2;

    /// <summary>Of u, the density over the half-saturation. Each is 0 at 0, and never negative.</summary>
    public static readonly string[] Responses =
    [
        "u/(1 + u)", "u^2/(1 + u^2)", "u^3/(1 + u^3)", "u^1.5/(1 + u^1.5)", "u/(1 + u^2)", "u/(1 + u + u^2)", "u^2/(1 + u + u^2)",
        "u^2/(1 + u)^2", "u/sqrt(1 + u^2)", "u/(1 + sqrt(u))^2", "1 - exp(-u)", "1 - exp(-u^2)", "1 - exp(-u^3)", "1 - exp(-u^1.5)",
        "(1 - exp(-u))^2", "1 - (1 + u)*exp(-u)", "1 - (1 + u/2)^(-2)", "1 - (1 + u/0.7)^(-0.7)", "1 - 1/(1 + u)", "1 - 1/(1 + u^2)",
        "1 - 0.5^u", "u*exp(-u)", "exp(-u) - exp(-2*u)", "tanh(u)", "tanh(u^2)", "tanh(u)^2", "atan(u)", "atan(u^2)", "log(1 + u)/5",
        "log(1 + u^2)/9", "min(u, 1)", "min(u^2, 1)", "max(0, 1 - exp(-u))", "max(0, min(u - 1, 1))", "(1 + u - abs(1 - u))/2",
        "1/(1 + exp(2 - u)) - 1/(1 + exp(2))", "exp(-2*exp(-u)) - exp(-2)", "1 - exp(-u/(1 + u))", "(sqrt(1 + 4*u) - 1)/(2 + sqrt(u))",
        "1 - cos(3*u/(1 + u))", "sin(1.5*u/(1 + u))", "if(u > 1, 1, u*(2 - u))",
    ];

    private static readonly string[] Inflows =
        ["if(t > 1, 1, 0)", "max(0, t - 2)/(1 + t)", "if(mod(t, 3) > 2, 1, 0)", "sin(t)^2", "1 - exp(-t)", "1", "if(t > 0.5, exp(-t), 0)"];

    /// <summary>The pulse comes when this becomes true. If it is null, at set times.</summary>
    public string When { get; init; }

    public bool IsAutonomous =>
        (Pulse.Length == 0 || When is not null) && !Rates.Any(rate => rate.Contains("(t") || rate.Contains(" t") || rate.Contains("-t"));

    public static GeneratedModel Of(int seed)
    {
        var random = new Random(seed);
        bool Sometimes(double share) => random.NextDouble() < share;
        double Between(double low, double high) => Math.Round(low * Math.Pow(high / low, random.NextDouble()), 6);
        string Number(double low, double high) => Between(low, high).ToString("0.######", CultureInfo.InvariantCulture);
        string Response(string of) => $"({random.GetItems(Responses, 1)[0].Replace("u", $"({of}/{Number(1e-3, 1e3)})")})";

        string capacity = Number(2, 50), eaten = Response("x"), growth = $"{Number(0.3, 2)}*(1 - x/{capacity})";
        double prey = Between(0.5, 40), predator = Sometimes(0.1) ? 0 : Between(0.05, 2);
        if (Sometimes(0.2))
        {
            string[] generation =
            [
                Sometimes(0.5)
                    ? $"x*exp({growth} - {Number(0.05, 1)}*{Response("y")})" : $"{Number(0.2, 0.9)}*x + {capacity}*{eaten}/(1 + y)",
                $"{Number(0.1, 0.8)}*y + {Number(0.1, 1)}*{eaten}*y/(1 + y)",
                $"{Number(0.1, 0.8)}*z + {Response("y")}*{(Sometimes(0.5) ? "if(t > 2.5, 1, 0)" : "x")}",
            ];
            return new(["x", "y", "z"], generation, [prey, predator, 0], [], IsDiscrete: true);
        }

        bool hasDelay = Sometimes(0.2), hasPulse = !hasDelay && Sometimes(0.25);
        string attack = Number(0.05, 0.5), intake = hasDelay ? $"delay({eaten}*y, {random.GetItems(["0.5", "1.25"], 1)[0]})" : $"{eaten}*y";
        List<(string Name, string Rate, double Start, string Pulsed)> all =
        [
            ("x", $"x*{growth} - {attack}*{eaten}*y", prey, $"x - {Number(0.05, 0.3)}*x*{Response("y")}"),
            ("y", $"{Number(0.2, 1.5)}*{intake} - {Number(0.1, 0.8)}*y - {Number(0.02, 0.3)}*y^2", predator,
                Sometimes(0.5) ? "y" : "y + 0.1"),
        ];
        if (Sometimes(0.6))
        {
            string source = Sometimes(0.6) ? random.GetItems(Inflows, 1)[0] : Response("y");
            all.Add(("v", $"{Number(0.05, 1)}*({source}) - {Number(0.2, 2)}*v", 0, Sometimes(0.5) ? "v" : "0"));
            all.Add(("w", $"{Number(0.02, 0.5)}*x*{(Sometimes(0.5) ? "v" : Response("v"))} - {Number(0.2, 2)}*w", 0, "0.5*w"));
        }

        string when = !hasPulse && !hasDelay && Sometimes(0.35) ? Sometimes(0.6)
            ? $"x > {Number(Math.Min(prey, 2), 1.5 * prey)}" : $"{Number(0.05, 1)} > y" : null;
        if (when is not null)
            (all[0], hasPulse) = (all[0] with { Pulsed = $"{Number(0.2, 0.8)}*x" }, true);
        return new(
            [.. all.Select(state => state.Name)], [.. all.Select(state => state.Rate)], [.. all.Select(state => state.Start)],
            hasPulse ? [.. all.Select(state => state.Pulsed)] : [], IsDiscrete: false)
        {
            When = when,
        };
    }

    public string Toml(string rest = "")
    {
        IEnumerable<string> Table(IEnumerable<string> values) => States.Zip(values, (name, value) => $"{name} = \"{value}\"");
        return string.Join('\n', [
            IsDiscrete ? "time = \"discrete\"" : "", "[equations]", .. Table(Rates),
            "[initial]", .. Table(Start.Select(value => value.ToString(CultureInfo.InvariantCulture))),
            When is not null ? $"[[pulses]]\nwhen = '{When}'" : Pulse.Length > 0 ? $"[[pulses]]\nevery = {Every}" : "", .. Table(Pulse),
                rest,
        ]);
    }
}
