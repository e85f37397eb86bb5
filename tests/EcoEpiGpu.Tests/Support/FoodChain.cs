using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Tests.Support;

/// <summary>A sweep that is cheap and has several outcomes, for tests of what happens to rows after they are computed.</summary>
internal static class FoodChain
{
    public static string Toml(int points = 12) => $$"""
        [parameters]
        r = 1
        K = 1
        a = 1
        [equations]
        x = "r*x*(1 - x/K) - a*x*y"
        y = "0.5*a*x*y - 0.3*y - 0.2*y^2 - 0.5*y*z"
        z = "0.5*y*z - 0.1*z - 0.3*z^2"
        [initial]
        x = 1
        y = 1
        z = 0.5
        [sweep]
        r = { from = 0.5, to = 2, points = {{points}} }
        K = { from = 0.2, to = 3, points = {{points}} }

        """;

    public static Model Model(int points = 12) => EcoEpiGpu.Model.Parse(Toml(points));

    public static string File(Scratch scratch, int points = 12) => scratch.Write("chain.toml", Toml(points));

    public static MapHeader Header(int points = 12) => new(Model(points), "test");
}
