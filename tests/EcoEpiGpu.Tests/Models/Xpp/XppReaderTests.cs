using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Xpp;

namespace EcoEpiGpu.Tests.Models.Xpp;

public class XppReaderTests
{
    [Theory]
    [InlineData("dX/dT = A*x\nP a = 3\nI x = 2", 6)]
    [InlineData("p '= n*i + d + p\nn = 2\ni = 3\nd = 4\np (0) = 1", 11)]
    [InlineData("x'=a+b+c+e+k\npar a=1, b=2 c=3; e = 4\nn k=5\nd\nx'=nonsense", 15)]
    [InlineData("x'=f(2,q)\nq=g(w)\nf(x,y)=x-y\ng(t)=t^2\n!w=2*a\np a=2", -14)]
    [InlineData("x'=1+\\\n  2 # three\n\" {a=1} a remark\n@ total=5, xp=x", 3)]
    [InlineData("x'=IF(x==0)THEN(ln(exp(2)))ELSE(5)+heav(0)+flr(1.5)", 4)]
    [InlineData("u[1..3]'=u[j]*[j+1]+v[4-j]\nv[1..3]=[j]\ninit u[1..2]=5", 13)]
    [InlineData("%[0..1]\nu[j]'=w[j]\nw[j]=[j]+7\n%", 7)]
    [InlineData("u[0..2]'=sum(0,2)of(i'*shift(u0,i'))\nu[0..2](0)=[j]", 5)]
    [InlineData("x'=t\n@ t0=2", 2)]
    [InlineData("x'=2×3−1", 5)]
    // These values are XPPAUT's own.
    [InlineData("x'=2^3^2", 64)]
    [InlineData("x'=-2^2", -4)]
    [InlineData("x'=3<1+5", 5)]
    [InlineData("x'=2*3>4", 0)]
    [InlineData("x'=1|0+2", 3)]
    [InlineData("x'=2+1&0", 2)]
    [InlineData("x'=not(0)*5", 5)]
    [InlineData("x'=mod(-1,3)", 2)]
    public void The_first_rate_at_the_start_is_what_the_file_says(string text, double expected)
    {
        var model = Model.Parse(Read(text).ToToml());
        var rates = new Tape([.. model.Equations.States, EcoEpiGpu.Models.Equations.Time], model.Equations.Rates);
        Assert.Equal(expected, rates.Evaluate([.. model.InitialAt([]), 0])[0], 1e-12);
    }

    // These values are XPPAUT's own.
    [Theory]
    [InlineData("x(t+1)=2*x+t", 12)]
    [InlineData("X( T + 1 ) = 2*x+t\n@ meth=rk4,dt=.25,total=2.5,toler=1e-9", 12)]
    [InlineData("x'=2*x+t\n@ dt=.25,METHOD=Disc", 12)]
    [InlineData("x'=2*x+t\n@ meth=euler\n@ meth=d\n@ meth=unheard", 12)]
    [InlineData("x'=2*x+t\n@ meth=0", 12)]
    [InlineData("dx/dt=2*x+t\n@ meth=d,t0=2.5", 29.5)]
    [InlineData("x'=x+y\ny(t+1)=x", 3)]
    [InlineData("x(t+1)=u2\nu[1..2](t+1)=2*u[j]+[j]", 6)]
    public void A_difference_equation_has_the_third_iterate_that_the_file_says(string text, double expected)
    {
        string toml = Read($"{text}\ninit x=1").ToToml();
        Assert.Contains("time = \"discrete\"", toml);
        Assert.Equal(expected, Trajectory.Simulate(Model.Parse(toml), 3).States[^1][0], 1e-12);
    }

    [Fact]
    public void A_later_method_overrides_the_discrete_one() =>
        Assert.False(Read("x'=-x\n@ meth=discrete,meth=euler").Kind.Has(Feature.Generations));

    [Fact]
    public void A_global_is_a_pulse_whose_changes_follow_one_another() => Assert.Contains(
        "[[pulses]]\nwhen = \"X <= 0.5\"\nX = \"2*X\"\ny = \"y + 2*X\"\n", Read("X'=-X\ny'=0\nglobal -1 {x-.5} {x=2*x; y=y+x}").ToToml());

    [Theory]
    [InlineData("y(t+2)=y", "expected an equation")]
    [InlineData("y(t+1)=delay(y,1)", "delay")]
    [InlineData("y'=delay(x,x)", "depends on a state")]
    [InlineData("y'=ran(1)", "noise")]
    [InlineData("g 0 x-1 {x=0}", "must be 1 or -1")]
    [InlineData("global 1 x-1 {a=0}", "only states")]
    [InlineData("y(t)=1+int{exp(-t)#x}", "integral equation")]
    [InlineData("0= x-1", "algebraic")]
    [InlineData("#include more.ode", "#include")]
    [InlineData("par a=0,5", "decimal comma")]
    [InlineData("par a=1/2", "plain number")]
    [InlineData("x(0)=2*pi", "plain number")]
    [InlineData("par X=1", "already taken")]
    [InlineData("init z=1", "not a state")]
    [InlineData("y'=2x", "'*' is missing")]
    [InlineData("y'=x(1-x)", "'*' is missing")]
    [InlineData("y[0..1]'=x[j-1]", "not an index")]
    [InlineData("y[0..999999999]'=1", "arrays take more")]
    [InlineData("f(u)=f(u)\ny'=f(1)", "calls itself")]
    public void What_cannot_be_read_is_refused_by_name_and_line(string line, string cause)
    {
        var problem = Assert.Throws<InputException>(() => Read($"x'=-x\n{line}")).Problems[0];
        Assert.Contains(cause, problem.Cause);
        Assert.Equal(2, problem.Location?.Line);
    }

    [Fact]
    public void Functions_that_double_with_each_line_are_stopped()
    {
        string doubling = string.Concat(Enumerable.Range(0, 60).Select(k => $"f{k + 1}(u)=f{k}(u+u)\n"));
        Assert.Contains("too large", Assert.Throws<InputException>(() => Read($"x'=f60(x)\nf0(u)=u\n{doubling}")).Message);
    }

    [Fact]
    public void An_aux_is_an_output_unless_it_depends_on_time()
    {
        var file = Read("x'=-x\ns=sin(t)\naux K.E.=x^2\naux rate=x\naux s=s").File;
        Assert.Equal(["K_E", "rate_aux"], file.Outputs.Names);
        Assert.Equal(["s", "s_aux"], file.Definitions.Names);
    }

    private static Model Read(string text) => new(XppReader.Read(text, "m.ode"));
}
