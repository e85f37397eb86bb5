using System.CommandLine;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Plots;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Storage.Outputs;

namespace EcoEpiGpu.Cli.Commands;

internal static class PlotCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "plot",
            "Draw a map, or the table of simulate, bifurcations, compare or sensitivity, as PNG, SVG or PDF.",
            "ecoepi plot map.parquet --width 85 --no-title -o figure.pdf",
            "ecoepi plot map.parquet --color period --slice K=500 -o period.png");
        var map = command.With(new Argument<string>("TABLE") { Description = "What another command stored: .parquet or .csv." });
        var output = command.WithOutput("The figure: .png, .svg or .pdf. The default is a .png beside the table.");
        var color = command.WithValue<string>(
            "--color", "column", "Show a number in place of the regimes: period, rate, S_mean, an output.");
        var scale = command.WithScale("The scale of that number, or of the states.");
        var slices = command.WithValue<string[]>(
            "--slice", "name=value[,value...]", "Hold an axis at its nearest point. Several values give a panel each. Repeatable.");
        var outlines = command.WithValue<string[]>(
            "--outline", "column",
            "Outline where R0 is above 1 or another column is not 0, or 'none'. The default is R0 and every condition. Repeatable.");
        var region = command.WithValue<string>(
            "--region", "what", "For the 3-D view: a regime, one with survivors (equilibrium:S+I), multistable, a condition, or none.");
        var lyapunov = command.WithValue<bool?>(
            "--lyapunov", "true|false", "The largest Lyapunov exponent, under an orbit diagram. The default is true where there is chaos.");
        var trajectory = new TrajectoryFigureOptions(command);
        var style = new FigureStyleOptions(command);
        var (force, json) = (command.WithForce(), command.WithJson());
        command.SetAction(parsed =>
        {
            string source = parsed.GetRequiredValue(map), path = parsed.GetValue(output) ?? OutputOptions.PictureOf(source);
            var options = trajectory.Read(parsed, style.Read(parsed)) with
            {
                Color = parsed.GetValue(color),
                Logarithmic = parsed.GetIsLogarithmic(scale),
                Slices = ReadSlices(parsed.GetValue(slices) ?? []),
                Outlines = parsed.GetValue(outlines) switch { null or [] => null, ["none"] => [], var named => named },
                Region = parsed.GetValue(region),
                Lyapunov = parsed.GetValue(lyapunov),
            };
            MapReader.RequireFile(source);
            var rule = new OutputRule(Maker.Plot, parsed.GetValue(force)) { Inputs = [source] };
            rule.RequireSpared(path);
            FigureFile.RequireWritable(path);
            string maker = Maker.OfFigure(source, path);
            rule.Check(path, () => (rule with { Command = maker }).Obstacle(path) is null ? null : rule.Obstacle(path));
            MapFigure.Save(source, path, maker, options, terminal.Interruption);
            if (parsed.GetValue(json))
                terminal.Json(Json.Object([("figure", path)]));
            else
                terminal.Out.WriteLine($"Wrote {path}.");
        });
        return command;
    }

    private static Dictionary<string, IReadOnlyList<double>> ReadSlices(string[] texts) => texts
        .SelectMany(ReadSlice)
        .GroupBy(slice => slice.Name, slice => slice.Value)
        .ToDictionary(values => values.Key, IReadOnlyList<double> (values) => [.. values]);

    private static IEnumerable<(string Name, double Value)> ReadSlice(string text)
    {
        var at = new Location("--slice", 0, 0, text);
        if (text.Split('=', 2) is not [{ Length: > 0 } name, var values])
            throw new InputException("expected a name, '=' and a value, as in --slice K=500.", at);
        int offset = name.Length + 1;
        foreach (string value in values.Split(','))
        {
            yield return (name.Trim(), Scope.Constant(new Formula(value, at.Plus(offset))));
            offset += value.Length + 1;
        }
    }
}
