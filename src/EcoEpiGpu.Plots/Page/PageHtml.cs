using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Plots.Page;

/// <summary>
/// Fills the slots of <c>page.html</c>. A user's text enters only as JSON, which the scripts set as text, and as the title.
/// </summary>
internal static partial class PageHtml
{
    private const string ChartLibrary = "uPlot.iife.min.js";

    // The default encoder writes <, > and & as escapes, so nothing in the JSON can close its element.
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web);

    public static string Of(MapHeader header, PageCells cells)
    {
        var dynamics = header.Model.Presumptions.Common;
        return Of(header.Model.Name, PageFacts.Of(header, dynamics, cells), cells.Packed, EquationScript.Of(dynamics));
    }

    /// <summary>With no <paramref name="equations"/>, the page integrates nothing.</summary>
    public static string Of(string title, object about, byte[] cells, string? equations)
    {
        var modules = Resources.Names.Where(name => name.EndsWith(".js", StringComparison.Ordinal) && name != ChartLibrary)
            .ToDictionary(name => name, name => AsUrl(Resources.Text(name)));
        modules["equations.js"] = AsUrl(equations ?? "");
        var slots = new Dictionary<string, string>
        {
            ["title"] = WebUtility.HtmlEncode(title),
            ["styles"] = Resources.Text("uPlot.min.css") + Resources.Text("page.css"),
            ["licence"] = WebUtility.HtmlEncode(Resources.Text("LICENSE")),
            ["library"] = Resources.Text(ChartLibrary),
            ["modules"] = JsonSerializer.Serialize(new { Imports = modules }, Json),
            ["about"] = JsonSerializer.Serialize(about, Json),
            ["cells"] = Convert.ToBase64String(cells),
        };
        return Slot().Replace(Resources.Text("page.html"), slot => slots[slot.Groups[1].Value]);
    }

    // An import map of such URLs lets the scripts stay ordinary modules inside a single file.
    private static string AsUrl(string script) => $"data:text/javascript;base64,{Convert.ToBase64String(Encoding.UTF8.GetBytes(script))}";

    [GeneratedRegex(@"\{\{(\w+)\}\}")]
    private static partial Regex Slot();
}
