using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Xpp;

namespace EcoEpiGpu.Tests.Input;

public class MutatedFileTests
{
    private const int Trials = 2500;

    private static readonly string[] Splinters =
    [
        .. "()[]{}\"'=,.;#\\%@!^*-/<&| \n\t\0λ²“\uD800".Select(c => c.ToString()),
        "1e999", "99999999999999999999", "nan", "t", "[1..3]", "\"\"\"", "sum(0,9)of(", new('(', 3000), new('[', 3000), new('-', 3000),
    ];

    [Theory]
    [InlineData("toml")]
    [InlineData("ode")]
    public void A_mutated_file_gives_our_own_error_or_a_model_that_can_be_written_and_read_again(string extension)
    {
        var random = new Random(8);
        int loaded = 0;
        for (int trial = 0; trial < Trials; trial++)
        {
            string text = Samples.Of(extension), toml = "";
            for (int edits = random.Next(1, 4); edits > 0; edits--)
                text = Mutate(text, random);
            var failure = Record.Exception(() =>
                toml = new Model(extension == "ode" ? XppReader.Read(text, "m") : ModelLoader.Parse(text, "m")).ToToml());
            Assert.True(failure is null or InputException, $"{failure}\n{text}");
            if (failure is not null)
                continue;
            loaded++;
            Assert.Equal(toml, Model.Parse(toml).ToToml());
        }
        Assert.InRange(loaded, Trials / 100, Trials / 2);
    }

    private static string Mutate(string text, Random random)
    {
        int at = random.Next(text.Length), length = Math.Min(random.Next(1, 12), text.Length - at);
        return random.Next(3) switch
        {
            0 => text.Remove(at, length),
            1 => text.Insert(random.Next(text.Length), text.Substring(at, length)),
            _ => text.Insert(at, Splinters[random.Next(Splinters.Length)]),
        };
    }
}
