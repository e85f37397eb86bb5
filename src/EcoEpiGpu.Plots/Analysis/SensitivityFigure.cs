using EcoEpiGpu.Analysis;
using EcoEpiGpu.Analysis.Sensitivities;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Analysis;

/// <summary>Sobol indices beside partial rank correlations, with the parameter that matters most at the top.</summary>
internal static class SensitivityFigure
{
    private const float Width = 150, RowHeight = 18, LeastHeight = 70;

    private static readonly SKColor FirstOrder = Palette.Series(5), Total = Palette.Series(4), Correlation = Palette.Series(2);

    public static Figure Of(SensitivityTable table, FigureOptions options)
    {
        options.RequireSuits("a chart of sensitivity");
        var (model, of, treatment, parameters) = table;
        string? response = of is null || model is null ? null
            : RegimeChoice.Parse(of, model) is var (regime, survivors, extinct) && !model.File.Outputs.Has(of)
                ? $"falling in {new Outcome(regime, survivors ?? "", extinct).Words}"
                : new Labels(model, options.Labels).OfColumn(of);
        var figure = new Figure(options, model, response is null ? "Sensitivity" : $"Sensitivity of {response}");
        figure.Labels.Given(of ?? "");

        ParameterSensitivity[] ranked = [.. parameters.OrderByDescending(one => one.Total.Value)];
        string[] names = [.. ranked.Select(one => figure.Labels.OfAxis(one.Name))];
        double[] ends = [.. ranked.SelectMany(one => new[] { one.FirstOrder.Low, one.FirstOrder.High, one.Total.High }), 0];
        float height = Math.Max(RowHeight, LeastHeight / Math.Max(1, ranked.Length));
        figure.AddRow(
            Bars.Of(
                Scale.Fit("share of the variance", ends), names,
                [(FirstOrder, [.. ranked.Select(one => one.FirstOrder)]), (Total, [.. ranked.Select(one => one.Total)])], Width, height),
            Bars.Of(
                Scale.Linear("partial rank correlation", -1.05, 1.05), names,
                [(Correlation, [.. ranked.Select(one => one.RankCorrelation)])], Width, height, namesRows: false));
        figure.Legend.Patch("first-order index", FirstOrder);
        figure.Legend.Patch("total index", Total);
        figure.Legend.Patch("PRCC", Correlation);
        figure.Legend.Line("95% interval", Pen.Rule);
        if (model?.Grid.Design is { } design)
            figure.Notes.Add($"From {design.Words}. {treatment}");
        return figure;
    }
}
