using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Models.Expressions;

public class ComposedFunctionTests
{
    private static readonly Dictionary<string, Func<double, (double Value, double Slope)>> Exact = new()
    {
        ["atan"] = x => (Math.Atan(x), 1 / (1 + (x * x))),
        ["asin"] = x => (Math.Asin(x), 1 / Math.Sqrt(1 - (x * x))),
        ["acos"] = x => (Math.Acos(x), -1 / Math.Sqrt(1 - (x * x))),
        ["sinh"] = x => (Math.Sinh(x), Math.Cosh(x)),
        ["cosh"] = x => (Math.Cosh(x), Math.Sinh(x)),
        ["sign"] = x => (Math.Sign(x), 0),
        ["ceil"] = x => (Math.Ceiling(x), 0),
    };

    [Theory]
    [InlineData("atan", 1e-200, 1e6)]
    [InlineData("asin", 1e-200, 0.999)]
    [InlineData("acos", 1e-200, 0.999)]
    [InlineData("sinh", 1e-200, 300)]
    [InlineData("cosh", 1e-3, 300)]
    [InlineData("sign", 1e-200, 1e6)]
    [InlineData("ceil", 1e-200, 1e6)]
    public void Values_and_derivatives_are_accurate(string name, double smallest, double largest)
    {
        var x = Expr.Variable("x");
        var f = Vocabulary.Functions[name].Apply([x]);
        var tape = new Tape([x], [f, Derivative.Of([f], x)[0]]);
        foreach (double at in new[] { 0, smallest, 0.3, 0.7071, 0.7072, Math.Min(1, largest), largest }.SelectMany(a => new[] { a, -a }))
        {
            Near.Relative(Exact[name](at).Value, tape.Evaluate([at])[0], 1e-14, $"{name}({at})");
            Near.Relative(Exact[name](at).Slope, tape.Evaluate([at])[1], 1e-9, $"{name}'({at})");
        }
    }

    [Fact]
    public void Atan2_is_right_in_every_quadrant_and_on_the_axes()
    {
        double[] values = [-2, -1, 0, 1, 2];
        foreach (var (y, x) in values.SelectMany(y => values, (y, x) => (y, x)))
            Near.Relative(Math.Atan2(y, x), Vocabulary.Functions["atan2"].Apply([y, x]).Value, 1e-15);
    }
}
