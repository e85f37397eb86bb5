using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Storage.Maps;

/// <summary>
/// The column of one of a model's outputs. It follows from the other columns and from a row's <see cref="VerdictRow.Averages"/>. A map does
/// not hold those, so a row that is read back keeps the output's own value after them.
/// </summary>
internal sealed class OutputColumn
{
    private readonly (Expr Input, MapColumn<double> Column)[] sources;
    private readonly int[] parts;
    private readonly bool[] isUsed;
    private readonly int own, width;
    private readonly Tape formula, atRest;

    private OutputColumn(Model model, int index, (Expr Input, MapColumn<double> Column)[] all)
    {
        var output = model.Equations.Outputs[index];
        Expr[] averaged = model.Structure.Averaged, means = Functions.Vector(averaged.Length, k => Expr.Variable($"average {k}"));
        (own, width) = (averaged.Length + index, averaged.Length + model.Equations.Outputs.Length);
        var ofMeans = Traversal.Substitute([output], [.. averaged, Equations.Time], [.. means, model.Solver.Until ?? Equations.Time])[0];
        parts = [.. Enumerable.Range(0, means.Length).Where(k => ofMeans.DependsOn(means[k]))];
        sources = Array.FindAll(all, source => output.DependsOn(source.Input));
        Expr[] inputs = [.. sources.Select(source => source.Input)];
        formula = new Tape([.. inputs, .. ModelStructure.Pick(means, parts)], [ofMeans]);
        atRest = new Tape(inputs, [.. parts.Select(k => averaged[k].DependsOn(Equations.Time) ? double.NaN : averaged[k])]);
        isUsed = [.. inputs.Select(input => ofMeans.DependsOn(input))];
    }

    /// <param name="model">Whose output it is.</param>
    /// <param name="index">Among the outputs.</param>
    /// <param name="sources">The column of each variable that an output may use.</param>
    public static MapColumn<double> Of(Model model, int index, (Expr Input, MapColumn<double> Column)[] sources)
    {
        var column = new OutputColumn(model, index, sources);
        return new(model.File.Outputs[index].Name, isOptional: true, column.Get) { Put = column.parts.Length > 0 ? column.Put : null };
    }

    private void Get(RowBatch rows, Span<double> values)
    {
        double[][] columns = Array.ConvertAll(sources, source => source.Column.Get(rows));
        Span<double> inputs = new double[sources.Length + parts.Length], means = inputs[sources.Length..];
        for (int r = 0; r < values.Length; r++)
        {
            var row = rows.Verdicts[r];
            double[]? averages = parts.Length > 0 ? row.Averages : null;
            if (averages?.Length == width)
            {
                values[r] = averages[own];
                continue;
            }
            for (int i = 0; i < sources.Length; i++)
                inputs[i] = averages is null || isUsed[i] ? columns[i][r] : 0;
            for (int k = 0; k < parts.Length; k++)
                means[k] = averages?[parts[k]] ?? double.NaN;
            if (parts.Length > 0 && averages is null && row.Min.SequenceEqual(row.Max))
                atRest.Evaluate(inputs, means);

            // A comparison would turn a missing number into a confident 0.
            values[r] = double.NaN;
            if (!inputs.Contains(double.NaN))
                formula.Evaluate(inputs, values.Slice(r, 1));
        }
    }

    private void Put(RowBatch rows, ReadOnlySpan<double> values)
    {
        for (int r = 0; r < values.Length; r++)
        {
            var row = rows.Verdicts[r];
            (row.Averages ??= new double[width])[own] = values[r];
        }
    }
}
