using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>The places where power balances: the buses, and the areas that have none.</summary>
internal sealed class Network
{
    private readonly Entity[] areas;
    private readonly ILookup<Entity?, Entity> buses;
    private readonly Dictionary<Entity, Entity> island = [];

    public Network(Entity[] entities)
    {
        areas = Array.FindAll(entities, entity => entity.Kind == Kinds.Area);
        buses = entities.Where(entity => entity.Kind == Kinds.Bus).ToLookup(bus => bus.Reference("area") ?? areas.FirstOrDefault());
        Nodes = [.. areas.Where(area => !buses.Contains(area)).Concat(buses.SelectMany(group => group)).OrderBy(node => node.Order)];
        foreach (Entity line in entities.Where(IsLine))
        {
            if ((NodeOf(line, "from"), NodeOf(line, "to")) is ({ } from, { } to) && new[] { Root(from), Root(to) }.OrderBy(node => !IsReference(node)).ThenBy(node => node.Order).ToArray() is [var first, var second])
                island[first] = island[second] = first;
        }
    }

    public Entity[] Nodes { get; }

    public bool HasAreas => areas.Length > 0;

    public static bool IsLine(Entity entity) => entity.Kind == Kinds.Link && entity.Has("reactance");

    /// <summary>Whether a variable is free, so that an upper bound alone limits it both ways.</summary>
    public static bool IsTwoWay(Entity entity, string variable) => variable == "angle" || (variable == "flow" && IsLine(entity));

    public IEnumerable<Entity> BusesOf(Entity area) => buses[area];

    public Entity AreaOf(Entity node) => node.Kind == Kinds.Area ? node : node.Reference("area") ?? areas[0];

    /// <summary>Where an attribute such as <c>at</c> connects; null if that is not settled.</summary>
    public Entity? NodeOf(Entity entity, string attribute = "at") => entity.Reference(attribute) is not { } place ? Nodes is [var only] ? only : null
        : !buses.Contains(place) ? place
        : buses[place].Take(2).ToArray() is [var single] ? single
        : null;

    /// <summary>The node whose angle is zero in a node's island; null if no DC line reaches it.</summary>
    public Entity? ReferenceOf(Entity node) => island.ContainsKey(node) ? Root(node) : null;

    public void Check(Entity entity)
    {
        bool Lacks(string attribute) => entity.Kind.Attribute(attribute) is not null && !entity.Has(attribute) && !entity.MayHave(attribute);
        if (Lacks("at") && Nodes.DistinctBy(node => node.Name).Skip(1).Any())
            entity.Site.Report(Problems.MissingAttribute($"{entity.Kind.Name}, in a case with several {(buses.Count > 0 ? "buses" : "areas")},", "at", $"at = {Nodes[0].Name}"));
        if (entity.Kind == Kinds.Bus && Lacks("area") && areas.DistinctBy(area => area.Name).Skip(1).Any())
            entity.Site.Report(Problems.MissingAttribute("bus, in a case with several areas,", "area", $"area = {areas[0].Name}"));
        foreach (string attribute in entity.Kind == Kinds.Link ? ["from", "to"] : (string[])["at"])
        {
            if (entity.Reference(attribute) is { } area && NodeOf(entity, attribute) is null)
                entity.SiteOf(attribute).Report(Problems.Conflict($"{area.Name} has several buses, and power balances at each.", $"Name one, as in {attribute} = {buses[area].First().Name}."));
        }
        if (IsReference(entity) && ReferenceOf(entity) is { } other && other != entity)
            entity.SiteOf("reference").Report(Problems.Conflict($"{other.Name} is the reference of this island already.", "Keep one."));
        if (entity.Kind != Kinds.Link)
            return;
        if (entity.Number("reactance") == 0)
            entity.SiteOf("reactance").Report(Problems.Conflict("A DC line's reactance cannot be 0.", "Give a small one, or merge the two buses."));
        if (IsLine(entity) && entity.Has("loss"))
            entity.SiteOf("loss").Report(Problems.Conflict("A DC line has no losses.", "Remove the loss or the reactance."));
        if (Lacks("reactance") && (entity.Has("phase_shift") || entity.IsBounded("angle")))
            entity.Site.Report(Problems.MissingAttribute("link, which has an angle,", "reactance", "reactance = 0.05 pu"));
    }

    private static bool IsReference(Entity node) => node.Kind == Kinds.Bus && node.Get("reference") is TruthValue { IsTrue: true };

    private Entity Root(Entity node)
    {
        while (island.GetValueOrDefault(node, node) is var parent && parent != node)
            node = island[node] = island.GetValueOrDefault(parent, parent);
        return node;
    }
}
