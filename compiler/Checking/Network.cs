using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>The nodes, where power balances: the buses, and the areas that have none. DC lines join them into islands.</summary>
internal sealed class Network
{
    private readonly Entity[] areas;
    private readonly ILookup<Entity?, Entity> buses;

    /// <summary>A union-find forest of the nodes that DC lines reach. Each island's root is its reference node.</summary>
    private readonly Dictionary<Entity, Entity> parents = [];

    public Network(Entity[] entities)
    {
        areas = Array.FindAll(entities, entity => entity.Kind == Kinds.Area);
        buses = entities.Where(entity => entity.Kind == Kinds.Bus).ToLookup(bus => bus.Reference("area") ?? areas.FirstOrDefault());
        IEnumerable<Entity> undividedAreas = areas.Where(area => !buses.Contains(area));
        Nodes = [.. undividedAreas.Concat(buses.SelectMany(ofArea => ofArea)).OrderBy(node => node.Order)];
        foreach (Entity line in entities.Where(IsLine))
        {
            Entity? from = NodeOf(line, "from");
            Entity? to = NodeOf(line, "to");
            if (from is not null && to is not null)
                JoinIslands(from, to);
        }
    }

    public Entity[] Nodes { get; }

    public bool HasAreas => areas.Length > 0;

    /// <summary>Whether it is a DC line, whose flow follows the voltage angles at its ends.</summary>
    public static bool IsLine(Entity entity) => entity.Kind == Kinds.Link && entity.Has("reactance");

    /// <summary>Whether a variable is free, so that an upper bound alone limits it both ways.</summary>
    public static bool IsTwoWay(Entity entity, string variable) => variable == "angle" || (variable == "flow" && IsLine(entity));

    public IEnumerable<Entity> BusesOf(Entity area) => buses[area];

    public Entity AreaOf(Entity node) => node.Kind == Kinds.Area ? node : node.Reference("area") ?? areas[0];

    /// <summary>Where an attribute such as <c>at</c> connects; null if that is not settled.</summary>
    public Entity? NodeOf(Entity entity, string attribute = "at")
    {
        if (entity.Reference(attribute) is not { } place)
            return Nodes is [var only] ? only : null;
        if (!buses.Contains(place))
            return place;

        // An area with one bus stands for that bus.
        return buses[place].Count() == 1 ? buses[place].First() : null;
    }

    /// <summary>The node whose angle is zero in a node's island; null if no DC line reaches it.</summary>
    public Entity? ReferenceOf(Entity node) => parents.ContainsKey(node) ? Root(node) : null;

    /// <summary>Reports errors in where an entity of any kind connects.</summary>
    public void Check(Entity entity)
    {
        CheckPlaceIsGiven(entity);
        foreach (AttributeSpec attribute in entity.Kind.Attributes.Where(NamesNode))
            CheckNamesOneNode(entity, attribute.Name);
        if (IsReference(entity) && ReferenceOf(entity) is { } other && other != entity)
            entity.SiteOf("reference").ReportConflict($"{other.Name} is the reference of this island already.", "Keep one.");
        if (entity.Kind == Kinds.Link)
            CheckLink(entity);
    }

    /// <summary>Whether an attribute connects its entity to the network.</summary>
    private static bool NamesNode(AttributeSpec attribute) =>
        attribute.Shape == Shape.Reference && attribute.Choices.Contains(Kinds.Bus.Name);

    private static bool IsReference(Entity node) => node.Kind == Kinds.Bus && node.Get("reference") is TruthValue { IsTrue: true };

    /// <summary>A name that is declared twice has been reported, and counts once.</summary>
    private static bool AreSeveral(Entity[] places) => Array.Exists(places, place => place.Name != places[0].Name);

    private static void CheckLink(Entity link)
    {
        if (link.Number("reactance") == 0)
            link.SiteOf("reactance").ReportConflict("A DC line's reactance cannot be 0.", "Give a small one, or merge the two buses.");
        if (IsLine(link) && link.Has("loss"))
            link.SiteOf("loss").ReportConflict("A DC line has no losses.", "Remove the loss or the reactance.");
        if (link.Lacks("reactance") && (link.Has("phase_shift") || link.IsBounded("angle")))
            link.Site.Report(Problems.MissingAttribute("link, which has an angle,", "reactance", "reactance = 0.05 pu"));
    }

    private void CheckPlaceIsGiven(Entity entity)
    {
        if (entity.Kind.Attribute("at") is not null && entity.Lacks("at") && AreSeveral(Nodes))
        {
            string subject = $"{entity.Kind.Name}, in a case with several {(buses.Count > 0 ? "buses" : "areas")},";
            entity.Site.Report(Problems.MissingAttribute(subject, "at", $"at = {Nodes[0].Name}"));
        }
        if (entity.Kind == Kinds.Bus && entity.Lacks("area") && AreSeveral(areas))
            entity.Site.Report(Problems.MissingAttribute("bus, in a case with several areas,", "area", $"area = {areas[0].Name}"));
    }

    private void CheckNamesOneNode(Entity entity, string attribute)
    {
        if (entity.Reference(attribute) is not { } area || NodeOf(entity, attribute) is not null)
            return;
        string remedy = $"Name one, as in {attribute} = {buses[area].First().Name}.";
        entity.SiteOf(attribute).ReportConflict($"{area.Name} has several buses, and power balances at each.", remedy);
    }

    /// <summary>The new root is a bus that is marked as the reference, or else the node that is declared first.</summary>
    private void JoinIslands(Entity a, Entity b)
    {
        Entity[] roots = [Root(a), Root(b)];
        Entity root = roots.OrderByDescending(IsReference).ThenBy(node => node.Order).First();
        parents[roots[0]] = root;
        parents[roots[1]] = root;
    }

    /// <summary>It halves the path on the way up.</summary>
    private Entity Root(Entity node)
    {
        while (ParentOf(node) != node)
        {
            Entity grandparent = ParentOf(ParentOf(node));
            parents[node] = grandparent;
            node = grandparent;
        }
        return node;
    }

    private Entity ParentOf(Entity node) => parents.GetValueOrDefault(node, node);
}
