using EcoEpiGpu.Input;

namespace EcoEpiGpu.Models;

/// <summary>Commented model files to start from.</summary>
internal static class Starter
{
    public static string Blank => BuiltInModels.Resource("starter");

    /// <summary>A built-in model with its comments, and a sweep to switch on.</summary>
    public static string From(string name)
    {
        if (!BuiltInModels.Names.Contains(name))
            throw new InputException($"'{name}' is not a built-in model.{Spelling.Hint(name, BuiltInModels.Names)}");
        string text = BuiltInModels.Text(name);
        var model = Model.Parse(text, name);
        var axes = model.File.Parameters.Names.Zip(model.Equations.Parameters, (parameter, value) => (Name: parameter, value.Value))
            .Where(parameter => parameter.Value > 0)
            .Take(2)
            .Select(p => $"# {p.Name} = {{ from = {Numbers.Rounded(p.Value / 2)}, to = {Numbers.Rounded(p.Value * 2)}, points = 128 }}\n");
        return $"# A copy of the built-in model '{name}'. Change anything, then run: ecoepi check FILE\n\n{text}\n"
            + "# For a map, remove the # from the lines below, choose the parameters, and run: ecoepi sweep FILE\n"
            + $"# [sweep]\n{string.Concat(axes)}";
    }
}
