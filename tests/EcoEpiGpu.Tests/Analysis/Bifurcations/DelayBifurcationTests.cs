using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Analysis.Bifurcations;

public class DelayBifurcationTests
{
    private const string Hutchinson = "N = r*N*(1 - delay(N, tau))";

    [Fact]
    public void An_equilibrium_is_judged_by_its_rightmost_roots()
    {
        var rest = EquilibriumAnalysis.Of(Of(Hutchinson).With("tau", 2)).Points[^1];
        Assert.Equal(("N", "unstable focus"), (rest.Survivors, rest.Kind));

        // Lambert's W(-2), halved.
        Near.Relative(0.0864080, rest.Eigenvalues[0].Real, 1e-6);
        Near.Relative(0.8368432, rest.Eigenvalues[0].Imaginary, 1e-6);
    }

    [Fact]
    public void Every_Hopf_point_along_a_delay_is_found()
    {
        var points = BifurcationAnalysis.Of(Of(Hutchinson).With(Axis.Linear("tau", 0, 15, 12))).Points;
        Assert.Equal([("hopf", true), ("hopf", false), ("hopf", false)], points.Select(point => (point.Type, point.InvolvesStable)));
        Assert.All(points.Index(), point => Near.Relative(Math.PI * (0.5 + (2 * point.Index)), point.Item.Values[0], 1e-7));
    }

    // The roots cross at frequencies whose squares are 0.5 and 1.5, the slower leftwards.
    [Fact]
    public void Stability_switches_are_found_even_within_one_step()
    {
        var model = Model.Parse(Shorthand.Toml("species; x = v; v = -x - 0.5*delay(x, tau)", "1 0", "[parameters]\ntau = 1"));
        double[] entering = [.. Enumerable.Range(1, 11).Select(k => 2 * k * Math.PI / Math.Sqrt(1.5))];
        double[] leaving = [.. Enumerable.Range(0, 7).Select(k => ((2 * k) + 1) * Math.PI / Math.Sqrt(0.5))];
        var points = BifurcationAnalysis.Of(model.With(Axis.Linear("tau", 1, 60, 5)), equilibriaOnly: true).Points;
        Assert.Equal(entering.Concat(leaving).Order(), points.Select(point => point.Values[0]), (a, b) => Math.Abs(a - b) < 1e-5);
    }

    // With f = -x + a·x² + b·x³, the cycle is born unstable where b < -a²(22π - 8)/(15π), or -1.2969.
    [Theory]
    [InlineData(-1.29, "supercritical")]
    [InlineData(-1.3, "subcritical")]
    public void The_cubic_term_decides_the_criticality_as_the_closed_form_says(double cubic, string criticality)
    {
        var model = Of(FormattableString.Invariant($"species; x = delay(-x + x^2 + {cubic}*x^3, tau)")).With(Axis.Linear("tau", 1, 2, 5));
        Assert.Equal(criticality, Assert.Single(BifurcationAnalysis.Of(model, equilibriaOnly: true).Points).Criticality);
    }

    [Fact]
    public void On_two_axes_the_Hopf_curve_is_a_hyperbola()
    {
        var found = BifurcationAnalysis.Of(Of(Hutchinson).With(Axis.Linear("r", 0.5, 2, 5)).With(Axis.Linear("tau", 0.5, 3, 5)));
        Assert.All(Assert.Single(found.Curves), point => Near.Relative(Math.PI / 2, point.Values[0] * point.Values[1], 1e-6));
        Assert.Contains("equilibria only", Assert.Single(found.Warnings));
    }

    private static Model Of(string equations) => Model.Parse(Shorthand.Toml(equations, "0.3", "[parameters]\nr = 1\ntau = 1"));
}
