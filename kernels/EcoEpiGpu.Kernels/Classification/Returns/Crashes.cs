using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>What a jump can do and a flow cannot. In a field with no jumps, none of these ever holds.</summary>
internal static class Crashes
{
    /// <summary>A tangent that has shrunk by more e-folds than this met a flat piece of a map, and has no rate.</summary>
    private const double WipedOut = -500;

    /// <summary>The same at a trigger, where rounding leaves a little of the tangent's part along the flow.</summary>
    private const double WipedOutAtTrigger = -25;

    /// <summary>The e-folds of growth in a period below which there is no rate.</summary>
    public static double LeastGrowth(this VectorField field) =>
        field.Triggers.Length > 0 ? WipedOutAtTrigger : field.Jumps.Length > 0 ? WipedOut : double.NegativeInfinity;

    /// <summary>A cycle that is followed more roughly might pass a trigger on the other side.</summary>
    public static double RoughestTolerance(this VectorField field) => field.Triggers.Length > 0 ? Trigger.Graze / 10 : 1;

    /// <summary>A jump can multiply a species by one that is dying itself, and its losses then grow without limit.</summary>
    public static Expr Hastens(this VectorField field, Expr loss, Expr lossBefore) => field.If((loss < lossBefore) & (lossBefore < -1));

    /// <summary>Of a species that is so many e-folds below its peak, as <see cref="Thresholds.EmptyClassDepth"/>.</summary>
    public static Expr IsEmptyClass(this VectorField field, int i, Expr depth) =>
        field.If(field.Kinds[i] == StateKind.Logarithmic ? depth > Thresholds.EmptyClassDepth : Expr.False);

    /// <summary>Whether a logarithm that is absent now has been present, going by its highest. Only a jump can bring it back.</summary>
    public static Expr WasRefilled(this VectorField field, Expr high) => field.If(high > VectorField.PresentLog);

    public static Expr WipesOut(this VectorField field, Expr growth) => field.If(growth < field.LeastGrowth());

    /// <summary>How far a change in a dying species' rate speaks against its dying. Where losses can hasten, only a rise does.</summary>
    public static Expr Relief(this VectorField field, Expr change) => Select(field.If(Expr.True), change, Abs(change));

    private static Expr If(this VectorField field, Expr condition) => field.Jumps.Length > 0 ? condition : Expr.False;
}
