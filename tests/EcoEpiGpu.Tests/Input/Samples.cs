namespace EcoEpiGpu.Tests.Input;

/// <summary>One small model in each format.</summary>
internal static class Samples
{
    public const string Toml = """
        # Prédateur et proie
        species = ["x", "y"]
        [parameters]
        r = 1.5
        "µ" = 4e-1
        shift = -0.25
        [definitions]
        eaten = "x*y/(1 + x)"
        [equations]
        x = "r*x*(1 - x/(2 + shift)) - eaten"
        y = "eaten - µ*y"
        [initial]
        x = 1
        y = 0.5
        [sweep]
        r = { from = 1, to = 2, points = 3 }
        x = { values = [1, 2.5] }

        """;

    public const string Ode = """
        # Prédateur et proie
        par r = 1.5, m=4e-1
        !k=2*r
        f(u)=u/(1 + u)
        x'=r*x*(1 - x/k) - f(x)*y
        dy/dt=f(x)*y - \
          if(x>0)then(m)else(0)*y
        z[1..2]'=[j]-z[j]
        aux total=x+y
        init x=1
        y(0)=0.5
        @ total=100
        done

        """;

    public static string Of(string extension) => extension == "ode" ? Ode : Toml;
}
