using System.CommandLine;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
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
            "Draw a map, or the table of simulate, bifurcations, compare or sensitivity, as PNG, TIFF, SVG or PDF.",
            "ecoepi plot map.parquet --width 85 --no-title -o figure.pdf",
            "ecoepi plot map.parquet --color period --slice K=500 -o period.png",
            "ecoepi plot map.parquet --across R0 --up I_mean -o prevalence.tif");
        var map = command.With(new Argument<string>("TABLE") { Description = "What another command stored: .parquet or .csv." });
        var output = command.WithOutput("The figure: .png, .tif, .svg or .pdf. The default is a .png beside the table.");
        var color = command.WithValue<string>(
            "--color", "column", "Show a number in place of the regimes: period, rate, S_mean, an output.");
        var scale = command.WithScale("The scale of that number, or of the states.");
        var view = new ViewOptions(
            command, "a regime, one with survivors (equilibrium:S+I), multistable, a condition, a region of a comparison, or none");
        var outlines = command.WithValue<string[]>(
            "--outline", "column",
            "Outline where R0 is above 1 or another column is not 0, or 'none'. The default is R0 and every condition. Repeatable.");
        var contours =
            command.WithValue<string[]>("--contour", "column=level[,level...]", "Draw where a column has these values. Repeatable.");
        var against = new AcrossOptions(command);
        var lyapunov = command.WithValue<bool?>(
            "--lyapunov", "true|false", "The largest Lyapunov exponent, under an orbit diagram. The default is true where there is chaos.");
        var trajectory = new TrajectoryFigureOptions(command);
        var style = new FigureStyleOptions(command);
        var (force, json) = (command.WithForce(), command.WithJson());
        command.SetAction(parsed =>
        {
            string source = parsed.GetRequiredValue(map), path = parsed.GetValue(output) ?? OutputOptions.PictureOf(source);
            var options = against.Read(parsed, trajectory.Read(parsed, view.Read(parsed, style.Read(parsed)))) with
            {
                Color = parsed.GetValue(color),
                Logarithmic = parsed.GetIsLogarithmic(scale),
                Outlines = parsed.GetValue(outlines) switch { null or [] => null, ["none"] => [], var named => named },
                Contours = parsed.GetLists(contours, "R0=1,2,5"),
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
}
